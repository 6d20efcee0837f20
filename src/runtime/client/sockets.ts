import { X509Certificate } from "node:crypto";
import { getDefaultAutoSelectFamilyAttemptTimeout, isIP, isIPv6, type TcpNetConnectOpts } from "node:net";
import type { ConnectionOptions, TLSSocket } from "node:tls";
import type { Address } from "./location.js";

/** Of a name's addresses, Node gives up each but the last after 250 ms, which a far server or a busy client exceeds. */
const ADDRESS_PATIENCE_MS = 1000;

export function tcpOptions({ host, port }: Address): TcpNetConnectOpts {
  const autoSelectFamilyAttemptTimeout = Math.max(ADDRESS_PATIENCE_MS, getDefaultAutoSelectFamilyAttemptTimeout());
  return { host, port, autoSelectFamilyAttemptTimeout };
}

/** The certificate must be for this address's host, unless `options` has a `servername`. */
export async function connectWithTls(address: Address, options: ConnectionOptions): Promise<TLSSocket> {
  const tls = await import("node:tls");
  return tls.connect({
    ...(!isIP(address.host) && { servername: address.host }),
    // Some releases, such as 22.23, look for an IPv6 address among the certificate's DNS names.
    checkServerIdentity: (host, certificate) =>
      isIPv6(host) && new X509Certificate(certificate.raw).checkIP(host)
        ? undefined
        : tls.checkServerIdentity(host, certificate),
    ...options,
    ...tcpOptions(address),
  });
}
