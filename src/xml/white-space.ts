/** XML has only these four characters of white space. */
export const NOT_WHITE_SPACE: RegExp = /[^ \t\r\n]/;
