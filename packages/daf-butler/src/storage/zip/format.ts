/** What each kind of record starts with. */
export const SIGNATURES = {
  member: 0x04034b50,
  descriptor: 0x08074b50,
  listing: 0x02014b50,
  end: 0x06054b50,
  end64: 0x06064b50,
  locator64: 0x07064b50,
} as const;

/** Stands for a number that is given in full in the Zip64 field. */
export const SEE_ZIP64 = 0xffffffff;
export const ZIP64_FIELD = 1;
