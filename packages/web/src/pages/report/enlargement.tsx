import { useState } from "preact/hooks";
import { useDraft, useWindowEvent } from "../parts/hooks.ts";
import { Button, type Child, Modal } from "../parts/pieces.tsx";

/** Shows the picture that was clicked as large as the window, or on request with all its pixels. */
export function Enlargement(): Child {
  const [image, setImage] = useState<HTMLImageElement>();
  const [isFull, setFull] = useDraft(false, [image]);
  useWindowEvent("click", ({ target }) => {
    const clicked = (target as Element).closest(".picture button")?.querySelector("img");
    if (clicked) setImage(clicked);
  });
  if (!image) return undefined;
  const isLarge = image.naturalWidth > innerWidth - 60 || image.naturalHeight > innerHeight - 120;
  const tools = isLarge && <Button onClick={() => setFull(!isFull)}>{isFull ? "Fit" : "Full size"}</Button>;
  return (
    <Modal
      title={image.alt}
      kind={isFull ? "enlarged full" : "enlarged"}
      tools={tools}
      onClose={() => setImage(undefined)}
    >
      <img src={image.src} alt={image.alt} />
    </Modal>
  );
}
