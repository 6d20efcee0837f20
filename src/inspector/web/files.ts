import { readFile } from "node:fs/promises";
import { PAGE_FOLDER } from "../page-files.js";

export interface Body {
  readonly type: string;
  readonly text: string;
}

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" fill="none" stroke="#2f7de1" stroke-width="3">
<circle cx="16" cy="9" r="6"/><circle cx="8" cy="23" r="6"/><circle cx="24" cy="23" r="6"/></svg>`;

/** By path. Each needs the token, like every other request. */
export async function pageFiles(token: string): Promise<ReadonlyMap<string, Body>> {
  const built = (name: string): Promise<string> => readFile(new URL(name, PAGE_FOLDER), "utf8");
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Ozone inspector</title>
<link rel="icon" href="icon.svg?token=${token}">
<link rel="stylesheet" href="style.css?token=${token}">
<script type="module" src="page.js?token=${token}"></script>
<noscript>The inspector needs JavaScript. Without it, run ozone inspect in a terminal.</noscript>
</html>
`;
  return new Map([
    ["/", { type: "text/html", text: html }],
    ["/icon.svg", { type: "image/svg+xml", text: ICON }],
    ["/style.css", { type: "text/css", text: await built("style.css") }],
    ["/page.js", { type: "text/javascript", text: await built("page.js") }],
  ]);
}
