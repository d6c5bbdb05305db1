import { type FitsCard, FitsHeader } from "./header.ts";

/** The keywords of the FITS standard, which an alternative WCS repeats with a letter at their end. */
const STANDARD = /(CTYPE|CUNIT|CRVAL|CRPIX|CDELT)[12]|(CD|PC)0*[12]_0*[12]|PV0*[12]_\d+|L(ON|AT)POLE|RADESYS|EQUINOX/
  .source;
/** Older spellings, SIP, the cards that name look-up tables, and our mark on a WCS that is an approximation. */
const PRIMARY_ONLY =
  /CROTA[12]|(CD|PC)00[12]00[12]|PROJP\d|RADECSYS|EPOCH|(A|B|AP|BP)_(ORDER|\d+_\d+)|(C[PQ]DIS|D[PQ]|D2IMDIS|D2IM)[12]|AXISCORR|WCSAPPRX/
    .source;

/** The solution of a scanned plate. It must go when the rest of a WCS does, since readers prefer it to that. */
const PLATE = /AMD(RE)?[XY]\d+|PLT(RA[HMS]|DEC(SN|[DMS]))|PPO[1-6]|[XY]PIXELSZ|CNPIX[12]/.source;

const PRIMARY_KEYWORD = new RegExp(`^(${STANDARD}|${PRIMARY_ONLY})$`);

/** The keywords that say where an image's first two axes lie, in its primary WCS or in an alternative one. */
export const WCS_KEYWORD: RegExp = new RegExp(`^((${STANDARD}|WCSNAME)[A-Z]?|${PRIMARY_ONLY}|${PLATE})$`);

const SIP = /^(A|B|AP|BP)_/;
/** These come several times, each with one field of a record such as `EXTVER: 1`. */
const RECORD = /^(D[PQ]|D2IM)[12]$/;

/** Spells `PC01_01` and `PC001001` as `PC1_1`, and `PV2_01` and `PROJP1` as `PV2_1`. */
function modernKeyword(keyword: string, latitudeAxis: number): string {
  const [, kind, axis, index] = /^(CD|PC|PV)0*([12])(?:_|00)(\d+)$/.exec(keyword) ?? [];
  return kind ? `${kind}${axis}_${Number(index)}` : keyword.replace("PROJP", `PV${latitudeAxis}_`);
}

/** The cards that count in a header's primary WCS, each in today's spelling. */
export function primaryWcsOf(header: FitsHeader): FitsHeader {
  const [first = "", second = ""] = [1, 2].map((axis) => header.text(`CTYPE${axis}`)?.toUpperCase());
  const latitudeAxis = /^(DEC-|.LAT)/.test(first) ? 1 : 2;
  // SCAMP leaves the SIP cards of an earlier solution in place, and its TPV terms replace them.
  const isTpv = second.includes("-TPV");
  const cards: FitsCard[] = [];
  const seen = new Set<string>();
  for (const card of header.cards) {
    if (!PRIMARY_KEYWORD.test(card.keyword) || (isTpv && SIP.test(card.keyword))) continue;
    const keyword = modernKeyword(card.keyword, latitudeAxis);
    const isHidden = keyword !== card.keyword && header.card(keyword) !== undefined;
    if (isHidden || (seen.has(keyword) && !RECORD.test(keyword))) continue;
    seen.add(keyword);
    cards.push({ ...card, keyword });
  }
  return new FitsHeader(cards);
}
