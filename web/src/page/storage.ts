// What the browser keeps: sketches, and the ledger of tickets that may not be used again.
import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import type { Ledger, SketchInfo } from "../engine";

const DATABASE = "sketchproof";
/** A later layout raises this, and migrates in `upgrade`. */
const VERSION = 1;

export interface StoredSketch {
  key: string;
  name: string;
  /** As it was made: the ledger alone says which of its tickets are left. */
  bytes: Uint8Array<ArrayBuffer>;
  info: SketchInfo;
  fileBytes?: number;
  storedAt: number;
  /** This browser made its tickets, or the user has taken the risk. The first release did not record it. */
  vouched?: boolean;
}

/** A sketch from a file may have tickets that were used where this browser's ledger cannot see. */
export const isDoubtful = ({ vouched, fileBytes, info }: StoredSketch): boolean =>
  info.tickets.length > 0 && !(vouched ?? fileBytes !== undefined);

/** A spent ticket is gone for ever. A moved one went into a saved file, and returns if that file is opened. */
type TicketState = "spent" | "moved";

interface Layout extends DBSchema {
  sketches: { key: string; value: StoredSketch };
  ledger: { key: string; value: TicketState };
}

let connection: Promise<IDBPDatabase<Layout>> | undefined;

function database(): Promise<IDBPDatabase<Layout>> {
  connection ??= openDB<Layout>(DATABASE, VERSION, {
    upgrade(fresh) {
      fresh.createObjectStore("sketches", { keyPath: "key" });
      fresh.createObjectStore("ledger");
    },
    async blocking() {
      (await connection)?.close();
      connection = undefined;
    },
  }).catch((error: Error) => {
    connection = undefined;
    throw new Error(
      error.name === "VersionError"
        ? "A newer Sketchproof has used this browser's storage. Reload the page."
        : "The page needs the browser's storage to record spent tickets. Allow site data, and reload.",
    );
  });
  return connection;
}

export async function storedSketches(): Promise<StoredSketch[]> {
  const sketches = await (await database()).getAll("sketches");
  return sketches.sort((a, b) => b.storedAt - a.storedAt);
}

export async function storeSketch(sketch: StoredSketch): Promise<void> {
  await (await database()).put("sketches", sketch);
}

export async function deleteSketch(key: string): Promise<void> {
  await (await database()).delete("sketches", key);
}

async function ticketsThat(tickets: string[], keep: (state?: TicketState) => boolean): Promise<string[]> {
  const { store } = (await database()).transaction("ledger");
  const states = await Promise.all(tickets.map((ticket) => store.get(ticket)));
  return tickets.filter((_, index) => keep(states[index]));
}

const usableTickets = (tickets: string[]): Promise<string[]> => ticketsThat(tickets, (state) => !state);

/** Those of a doubtful sketch include the moved ones, which return once it is vouched for. */
export async function ticketsLeft(sketch: StoredSketch): Promise<number> {
  const keep = (state?: TicketState): boolean => !state || (state === "moved" && isDoubtful(sketch));
  return (await ticketsThat(sketch.info.tickets, keep)).length;
}

/** Asks the browser not to evict the sketches and the ledger. It may ask the user, so nothing waits for it. */
export function askToPersist(): void {
  navigator.storage?.persist?.().catch(() => {});
}

export const isPersistent = async (): Promise<boolean> => (await navigator.storage?.persisted?.()) ?? false;

/**
 * Changes those of the tickets that are in the state `from`, and returns them once that is on disk.
 * IndexedDB runs such transactions one at a time across all tabs, so no two get the same ticket.
 */
async function change(tickets: string[], from?: TicketState, to?: TicketState): Promise<string[]> {
  const { store, done } = (await database()).transaction("ledger", "readwrite", { durability: "strict" });
  const states = await Promise.all(tickets.map((ticket) => store.get(ticket)));
  const changed = tickets.filter((_, index) => states[index] === from);
  await Promise.all([...changed.map((ticket) => (to ? store.put(to, ticket) : store.delete(ticket))), done]);
  return changed;
}

export const moveTicketsOut = (tickets: string[]): Promise<string[]> => change(tickets, undefined, "moved");
export const moveTicketsBack = (tickets: string[]): Promise<string[]> => change(tickets, "moved", undefined);

export const ledger: Ledger = {
  spent: async (ticket) => (await usableTickets([ticket])).length === 0,
  spend: async (ticket) => (await change([ticket], undefined, "spent")).length === 1,
};

/** For a doubtful sketch: it gives out no ticket. */
export const closedLedger: Ledger = { spent: async () => true, spend: async () => false };

/** Small conveniences, which a browser that blocks site data goes without. */
export const preferences = {
  get(name: "theme" | "prover"): string | null {
    try {
      return localStorage.getItem(`${DATABASE}.${name}`);
    } catch {
      return null;
    }
  },
  set(name: "theme" | "prover", value: string): void {
    try {
      localStorage.setItem(`${DATABASE}.${name}`, value);
    } catch {}
  },
};
