/** Ways in which a success can fall short. They combine as bits, and a quantum's metadata holds them as `caveats`. */
export const QuantumSuccessCaveats = {
  NO_CAVEATS: 0,
  /** Some predicted output, besides the log and the metadata, was not written. */
  ANY_OUTPUTS_MISSING: 1,
  ALL_OUTPUTS_MISSING: 2,
  NO_WORK: 4,
  /** So many inputs were never made that the task was not even constructed. */
  ADJUST_QUANTUM_RAISED: 8,
  UPSTREAM_FAILURE_NO_WORK: 16,
  UNPROCESSABLE_DATA: 32,
  /** The task failed after writing annotated outputs, and that was allowed to count. */
  PARTIAL_OUTPUTS_ERROR: 64,
} as const;

/** The reasons for a caveat, the most telling first, each with its letter in tables. */
const REASONS = [
  { bit: QuantumSuccessCaveats.ADJUST_QUANTUM_RAISED, letter: "A", words: "no inputs" },
  { bit: QuantumSuccessCaveats.UNPROCESSABLE_DATA, letter: "D", words: "unprocessable data" },
  { bit: QuantumSuccessCaveats.UPSTREAM_FAILURE_NO_WORK, letter: "U", words: "a failure upstream" },
  { bit: QuantumSuccessCaveats.PARTIAL_OUTPUTS_ERROR, letter: "P", words: "partial outputs" },
  { bit: QuantumSuccessCaveats.NO_WORK, letter: "N", words: "no work" },
];

/** The most telling of a quantum's caveats, in a few words; `undefined` if it has none. */
export function describeCaveats(caveats: number): string | undefined {
  return caveats === 0 ? undefined : (REASONS.find(({ bit }) => caveats & bit)?.words ?? "missing outputs");
}

/** The caveats as tables show them: how much is missing, then why, such as `*N`. */
export function conciseCaveats(caveats: number): string {
  const { ALL_OUTPUTS_MISSING, ANY_OUTPUTS_MISSING } = QuantumSuccessCaveats;
  const missing = caveats & ALL_OUTPUTS_MISSING ? "*" : caveats & ANY_OUTPUTS_MISSING ? "+" : "";
  return missing + (REASONS.find(({ bit }) => caveats & bit)?.letter ?? "");
}
