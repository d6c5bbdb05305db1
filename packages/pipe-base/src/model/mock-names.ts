const PREFIX = "_mock_";

/** The name that a task, dataset type or storage class has in a mocked pipeline. */
export function getMockName(original: string): string {
  return PREFIX + original;
}

/** Whether a name is that of a mock of a task, dataset type or storage class. */
export function isMockName(name: string): boolean {
  return name.startsWith(PREFIX);
}

/** The name behind a mock's. Any other name is returned as it is. */
export function getOriginalName(name: string): string {
  return isMockName(name) ? name.slice(PREFIX.length) : name;
}
