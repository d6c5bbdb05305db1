import { randomBytes } from "node:crypto";
import { readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { isProcessAlive, processBirth } from "@skybutler/daf-butler/internal";
import { RunLockedError } from "../protocol/errors.ts";

/** How often a command touches what it owns, and how long a silence means that one on another machine is dead. */
export const HEARTBEAT_MS = 5_000;
export const SILENCE_MS = 120_000;
/**
 * A batch system may suspend a job for days. So unless a command needs the run that a silent one holds, it leaves that
 * one's files alone for this long.
 */
export const ABANDONED_MS = 14 * 24 * 3_600_000;

const CLAIM_TRIES = 4;

/** The process that made a lock or a staging folder. It is spelt in the name, which is made atomically. */
export interface Owner {
  readonly host: string;
  readonly pid: number;
  /** Tells apart the containers of one host, whose process ids mean nothing to each other. */
  readonly namespace: string;
  /** Tells a process from a later one with the same id; empty where the system does not say. */
  readonly birth: string;
}

function thisProcess(): Owner {
  let namespace = "";
  try {
    namespace = readlinkSync("/proc/self/ns/pid").replace(/\D/g, "");
  } catch {
    // Only Linux has namespaces.
  }
  const host = hostname().replace(/[^\w.-]/g, "_");
  return { host, pid: process.pid, namespace, birth: processBirth() };
}

/** A file name that no other call gives, and that says which process made it. */
export function newOwnedName(): string {
  const { host, pid, namespace, birth } = thisProcess();
  return [host, pid, namespace, birth, randomBytes(4).toString("hex")].join("+");
}

export function ownerOf(name: string): Owner | undefined {
  const match = /^([\w.-]+)\+(\d+)\+(\d*)\+(\d*)\+[0-9a-f]+$/.exec(name);
  return match ? { host: match[1]!, pid: Number(match[2]), namespace: match[3]!, birth: match[4]! } : undefined;
}

function isElsewhere({ host, namespace }: Owner): boolean {
  const self = thisProcess();
  return host !== self.host || namespace !== self.namespace;
}

/** Whether an owner may still be at work. `lastTouch` gives the time of its last heartbeat, by its own clock. */
export async function isAlive(
  owner: Owner,
  lastTouch: () => number | undefined | Promise<number | undefined>,
  silence: number = SILENCE_MS,
): Promise<boolean> {
  if (!isElsewhere(owner)) return isProcessAlive(owner.pid, owner.birth);
  const touched = await lastTouch();
  if (touched === undefined) return false;
  const age = Date.now() - touched;
  if (age < silence || age >= ABANDONED_MS) return age < silence;
  // Its clock may be behind ours, in which case the time goes on changing.
  await sleep(2.2 * HEARTBEAT_MS);
  return ((await lastTouch()) ?? touched) !== touched;
}

/**
 * The lock on a run, wherever its marks are kept. `tryOnce` makes this process's mark and then looks for others; if it
 * finds a living one, it removes its own again and gives the rival.
 * @throws RunLockedError if a rival stays.
 */
export async function claimAlone<T extends object>(
  run: string,
  backOffMs: number,
  tryOnce: () => Promise<T | Owner>,
): Promise<T> {
  const started = Date.now();
  for (let tries = 1; ; tries++) {
    const found = await tryOnce();
    if (!("pid" in found)) return found;
    // A contender gives up within moments, and telling that one elsewhere is alive may have taken seconds.
    if (tries >= CLAIM_TRIES || Date.now() - started > HEARTBEAT_MS)
      throw new RunLockedError(run, `process ${found.pid} on ${found.host}`);
    // The rival may be a contender that is backing off too.
    await sleep(Math.random() * backOffMs * tries);
  }
}
