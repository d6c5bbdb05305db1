// The types of dist/report-assets.js, which scripts/bundle-pages.mjs writes.
export declare const script: string;
export declare const styles: string;
