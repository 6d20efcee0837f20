/** The most that one object or one message may take when encoded. */
export const MAX_ENCODED_BYTES = 64 * 1024 * 1024;

/** The deepest that arrays, objects, maps and sets may nest in one value. */
export const MAX_DEPTH = 1000;

/** Records and messages wrap values in a few levels of their own. */
export const MAX_WRAPPED_DEPTH: number = MAX_DEPTH + 8;

/** A string of more characters than this asks for room in the heap. */
export const LONG_TEXT: number = 1024 * 1024;

/** How far back an encoder looks for an object with the same keys. */
export const RECENT_SHAPES = 16;
