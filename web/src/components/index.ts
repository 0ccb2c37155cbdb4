// Preact components that need only theme.css and components.css.
export { Rounds } from "./rounds";
export { Hearsay, type Outcome, stampOf, VerdictCard } from "./verdict";
