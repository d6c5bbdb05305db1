// The types of dist/browse-assets.js, which scripts/bundle-pages.mjs writes.

/** JSON with the text of each file by its path in the site, in gzip and then base64. */
export declare const packed: string;
/** The paths that the page starts from. */
export declare const entries: Readonly<Record<"page" | "worker" | "styles", string>>;
