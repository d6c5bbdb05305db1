// A browser has no other processes to keep out, and nothing there takes this lock.
export const ProcessLock = undefined;
