import type { RefObject } from "preact";
import { useLayoutEffect, useMemo, useReducer, useRef, useState } from "preact/hooks";

/** State that goes back to `initial` whenever one of `keys` changes. */
export function useDraft<T>(initial: T, keys: readonly unknown[]): [T, (value: T) => void] {
  const held = useMemo(() => ({ value: initial }), keys);
  const [, redraw] = useReducer((count: number, _: unknown) => count + 1, 0);
  const set = (value: T): void => {
    held.value = value;
    redraw(undefined);
  };
  return [held.value, set];
}

/** Both are undefined while it loads. */
export interface Loading<T> {
  readonly value?: T | undefined;
  readonly error?: unknown;
}

/** The result of `load` for these keys, and never that of earlier ones. `release` frees a result that is no longer shown. */
export function useLoad<T>(
  load: () => Promise<T>,
  keys: readonly unknown[],
  release?: (value: T) => unknown,
): Loading<T> {
  const [state, setState] = useDraft<Loading<T>>({}, keys);
  useLayoutEffect(() => {
    const loading = load();
    loading.then(
      (value) => setState({ value }),
      (error: unknown) => setState({ error }),
    );
    return () => void loading.then(release).catch(() => {});
  }, keys);
  return state;
}

/** Listens to the window for as long as the component is shown. */
export function useWindowEvent<Name extends keyof WindowEventMap>(
  name: Name,
  listener: (event: WindowEventMap[Name]) => void,
): void {
  useLayoutEffect(() => {
    addEventListener(name, listener);
    return () => removeEventListener(name, listener);
  }, [name, listener]);
}

/** The part of the address after `#`. */
export function useHash(): string {
  const [hash, setHash] = useState(location.hash);
  useWindowEvent("hashchange", () => setHash(location.hash));
  return hash.slice(1);
}

/** A ref for an element, and the size of that element, which is 0 until it is on the page. */
export function useSize(): [RefObject<HTMLDivElement | null>, width: number, height: number] {
  const ref = useRef<HTMLDivElement>(null);
  const [[width, setWidth], [height, setHeight]] = [useState(0), useState(0)];
  useLayoutEffect(() => {
    const node = ref.current!;
    const measure = (): void => {
      setWidth(node.clientWidth);
      setHeight(node.clientHeight);
    };
    // Drawing may change the size again, which is an error within the observer's own call.
    const observer = new ResizeObserver(() => requestAnimationFrame(measure));
    observer.observe(node);
    measure();
    return () => observer.disconnect();
  }, []);
  return [ref, width, height];
}
