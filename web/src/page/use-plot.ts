import type { RefObject } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { type Draw, Plot, type Subject } from "../plot";

/** Keeps a plot of the subject in the element that gets `host`. */
export function usePlot(
  subject: Subject,
  draw: Draw,
): { host: RefObject<HTMLDivElement | null>; plot: RefObject<Plot | null> } {
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<Plot>(null);
  useEffect(() => {
    if (plot.current) plot.current.update(subject);
    else if (host.current) plot.current = new Plot(host.current, subject, draw);
  }, [subject]);
  useEffect(() => () => plot.current?.destroy(), []);
  return { host, plot };
}
