// What an error from Redis means. Inside a script the server wraps its code in other words, so no pattern is anchored.
import { messageOf } from "@skybutler/daf-butler/internal";

const NOT_ALLOWED = /\bNOPERM\b|ACL failure|user executing the script|unknown (Redis )?command/i;

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/NOAUTH|WRONGPASS/, "Give its password in REDISCLI_AUTH or in the URL."],
  [NOT_ALLOWED, 'Give the user the rights "~skybutler:* +@all -@dangerous".'],
  [/READONLY/, "It is a read-only replica. Name the primary server."],
  [/\bOOM\b/, "Free some of its memory, or raise its maxmemory."],
  [/DB index/, "Name a database that the server has."],
  [/CROSSSLOT|MOVED|CLUSTERDOWN/, "It is part of a Redis Cluster. Name a single server."],
  [/wrong number of arguments/, "Use Redis 6.2 or later."],
];

export const reasonOf = (error: unknown): string => messageOf(error).replace(/\.$/, "");

export const adviceFor = (reason: string): string | undefined => ADVICE.find(([pattern]) => pattern.test(reason))?.[1];

/** Whether the server forbids this user a command, or lacks it. Trying again will not help. */
export const isForbidden = (error: unknown): boolean => NOT_ALLOWED.test(messageOf(error));

/** How long a run waits for an error to stop, in milliseconds. A server that is loading or failing over will be back. */
export function toleratedMs(error: unknown, longest: number): number {
  if (isForbidden(error) || /\b(OOM|MISCONF|WRONGTYPE|CROSSSLOT|MOVED)\b/.test(messageOf(error))) return 0;
  return /\b(READONLY|NOREPLICAS|MASTERDOWN|NOAUTH)\b/.test(messageOf(error)) ? 10_000 : longest;
}

/** The sentences that tell of a refusal by the server `name`. */
export function describeRefusal(name: string, error: unknown): string {
  const reason = reasonOf(error);
  return `The queue at ${name} refuses: ${reason}. ${adviceFor(reason) ?? "Remove the cause."}`;
}
