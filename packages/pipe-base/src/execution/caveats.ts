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

/** The most telling of a quantum's caveats, in a few words; `undefined` if it has none. */
export function describeCaveats(caveats: number): string | undefined {
  if (caveats & QuantumSuccessCaveats.ADJUST_QUANTUM_RAISED) return "no inputs";
  if (caveats & QuantumSuccessCaveats.UNPROCESSABLE_DATA) return "unprocessable data";
  if (caveats & QuantumSuccessCaveats.UPSTREAM_FAILURE_NO_WORK) return "a failure upstream";
  if (caveats & QuantumSuccessCaveats.PARTIAL_OUTPUTS_ERROR) return "partial outputs";
  if (caveats & QuantumSuccessCaveats.NO_WORK) return "no work";
  return caveats === 0 ? undefined : "missing outputs";
}
