/** Where the build puts the page. Both this file and the built code lie two folders below the package. */
export const PAGE_FOLDER: URL = new URL("../../dist/inspector-page/", import.meta.url);
