import type { Api, PassStatus } from "../views.js";
import { type Parameters, queryOf } from "./routes.js";

export const POLL_MS = 200;

const token = new URLSearchParams(location.search).get("token") ?? "";

export class Failure extends Error {
  constructor(
    readonly heading: string,
    message: string,
  ) {
    super(message);
  }
}

/** @param whilePending Told of the pass that the answer waits for. It says whether the answer is still wanted. */
export async function ask<Name extends keyof Api>(
  name: Name,
  parameters: Parameters = {},
  whilePending?: (pass: PassStatus) => boolean,
): Promise<Api[Name]> {
  for (;;) {
    const response = await send("GET", name, parameters);
    if (response.status !== 202) return response.json();
    if (whilePending?.(await response.json()) === false) throw new Failure("Not needed", "Its view was left.");
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

export async function refresh(): Promise<void> {
  await send("POST", "refresh", {});
}

async function send(method: string, name: string, parameters: Parameters): Promise<Response> {
  const response = await fetch(`api/${name}?${queryOf({ ...parameters, token })}`, { method }).catch(() => {
    throw new Failure("The inspector has stopped", "Run ozone inspect --web again, and open the URL that it prints.");
  });
  if (response.ok) return response;
  if (!response.headers.get("Content-Type")?.includes("json"))
    throw new Failure("The inspector refused", (await response.text()).trim() || response.statusText);
  const { message } = await response.json();
  const headings: Record<number, string> = { 400: "There is no such page", 404: "Not found" };
  throw new Failure(headings[response.status] ?? "The database cannot be read", message);
}
