import type { JSX } from "preact";

const PATHS = {
  verified: "M5 12.5l4.5 4.5L19 7.5",
  measured: "M3.5 8.5h17v7h-17zM8 8.5v3M12 8.5v3M16 8.5v3",
  rejected: "M6.5 6.5l11 11m0-11l-11 11",
  refuted: "M5 9.5h14M5 14.5h14M15.5 5l-7 14",
  bounded: "M9 5.5H5.5v13H9M15 5.5h3.5v13H15M12 12h.01",
  unanswered: "M8.6 9a3.4 3.4 0 1 1 5.2 2.9c-1.1.7-1.8 1.2-1.8 2.6M12 18.5h.01",
  problem: "M12 6v7.5M12 18h.01",
  waiting: "M7 12h.01M12 12h.01M17 12h.01",
  working: "M12 4.5a7.5 7.5 0 1 1-7.5 7.5",
  file: "M13.5 3H7a2 2 0 0 0-2 2v14a2 2 0 0 0 2 2h10a2 2 0 0 0 2-2V8.5zM13.5 3v5.5H19M9 13h6M9 17h4",
  theme: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zm0 0v18m0-13.5l5-2M12 12l8.2-3.3M12 16.5l8.8-3.5",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class={`sp-icon sp-icon-${name}`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
