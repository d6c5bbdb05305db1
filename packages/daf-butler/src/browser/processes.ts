// A browser knows of no processes.
export const processBirth = (): string => "";
export const isProcessAlive = (): boolean => false;
