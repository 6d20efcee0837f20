/** What clients and databases say to each other. It knows nothing of sockets. */
export {
  CLIENT_PROXY,
  type Connection,
  type Directory,
  MAX_CONTROL_BYTES,
  NO_ARGUMENTS,
  Operation,
  packagingOf,
  type Reply,
  type Request,
} from "./connection.js";
export { FrameWriter } from "./frame-writer.js";
export {
  DEFAULT_PORT,
  FRAME_OVERHEAD,
  FrameReader,
  MAGIC,
  readReply,
  readRequest,
} from "./frames.js";
export {
  type Challenge,
  CONNECTION_ID,
  HEARTBEAT_MS,
  type Hello,
  handshakeRequest,
  PROTOCOL_VERSION,
  plainFailure,
  plainReply,
  plainResult,
  type Welcome,
} from "./handshake.js";
export { clientKeyOf, decoyVerifier, proofOf, proves, verifierOf } from "./passwords.js";
export { blankError, fieldsOfError, fillError, isErrorClass } from "./tagged-errors.js";
export { remoteTask, type Task } from "./tasks.js";
export { failure, revive, type Thrown } from "./thrown.js";
export { attemptTimeout, beginPayload, checkedTimeout, readBegin } from "./transactions.js";
