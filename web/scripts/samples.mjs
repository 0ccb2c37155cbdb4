// Writes the samples that the page offers and that `sketchproof demo` serves as its data sets.
import { createHash } from "node:crypto";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { csvFormatRows, csvParse } from "d3-dsv";
import * as generate from "./generate.mjs";

const GENERATED = "generated";
const GZIP_ABOVE_BYTES = 400_000;
const THUMBNAIL = { width: 160, height: 90, margin: 6, dots: 2500 };

const vega = (name) =>
  readFile(new URL(`../node_modules/vega-datasets/data/${name}`, import.meta.url), "utf8");
const xy = (rows) => rows.map((row) => [Number(row[0]), Number(row[1])]);

function table(columns, rows, dots = xy(rows)) {
  return { text: `${csvFormatRows([columns, ...rows])}\n`, dots };
}

function pick(records, columns) {
  return records.map((record) => columns.map((column) => record[column]));
}

const onMainland = ([x, y]) => x > -126 && x < -66 && y > 24 && y < 50;

async function places(name, labels, keep = () => true) {
  const columns = ["longitude", "latitude", ...labels];
  const rows = pick(csvParse(await vega(name)), columns).filter(keep);
  return table(
    columns,
    rows,
    xy(rows.filter(onMainland)).map(([x, y]) => [x, 1.25 * y]),
  );
}

async function earthquakes() {
  const { features } = JSON.parse(await vega("earthquakes.json"));
  const rows = features.map(
    ({
      geometry: {
        coordinates: [x, y],
      },
      properties,
    }) => [y, x, properties.place],
  );
  return table(
    ["latitude", "longitude", "place"],
    rows,
    rows.map(([y, x]) => [x, y]),
  );
}

async function penguins() {
  const columns = ["Beak Length (mm)", "Beak Depth (mm)", "Flipper Length (mm)", "Species"];
  const rows = pick(JSON.parse(await vega("penguins.json")), columns);
  return table(
    columns,
    rows,
    rows.filter((row) => row[0]).map((row) => [row[0], 1.8 * row[1]]),
  );
}

function plate() {
  const rows = generate.plate();
  return table(
    ["x", "y", "z"],
    rows,
    rows.map(([x, y, z]) => [x + 0.6 * y, z - 0.2 * x + 0.55 * y]),
  );
}

function signs() {
  const rows = generate.almostOrthogonal(250, 64);
  const dots = rows
    .slice(0, 17)
    .flatMap((row, y) => row.slice(0, 32).flatMap((sign, x) => (sign > 0 ? [[x, y]] : [])));
  return table(
    rows[0].map((_, index) => `x${index + 1}`),
    rows,
    dots,
  );
}

function graph() {
  const sizes = [50, 40, 35, 25];
  const nodes = sizes.reduce((sum, size) => sum + size);
  const edges = generate.communityGraph(sizes);
  const lines = [
    "%%MatrixMarket matrix coordinate pattern symmetric",
    `${nodes} ${nodes} ${edges.length}`,
    ...edges.map(([i, j]) => `${i + 1} ${j + 1}`),
  ];
  return {
    text: `${lines.join("\n")}\n`,
    dots: edges.flatMap(([i, j]) => [
      [i, -j],
      [j, -i],
    ]),
  };
}

const airports = () => places("airports.csv", ["iata", "name"], onMainland);
const FAA = "Federal Aviation Administration (US government work), from vega-datasets; the contiguous states";

/** results/fit.py wrote these. */
const fitted = async (name) => ({
  name,
  text: JSON.stringify(JSON.parse(await readFile(new URL(`results/${name}`, import.meta.url)))),
});

/** A unit vector of a text's letter triples, hashed into 64 columns with random signs. */
function embed(text) {
  const padded = ` ${text.toLowerCase()} `;
  const vector = Array(64).fill(0);
  for (let i = 0; i + 3 <= padded.length; i++) {
    const [column, sign] = createHash("sha256")
      .update(padded.slice(i, i + 3))
      .digest();
    vector[column % vector.length] += sign % 2 ? 1 : -1;
  }
  const length = Math.hypot(...vector);
  return vector.map((value) => Number((value / length).toFixed(3)));
}

/** The airports' names as vectors, and a plain search for one of them. */
async function nameSearch() {
  const records = csvParse(await vega("airports.csv"));
  const rows = records.map(({ name, iata }) => [`${name} (${iata})`, ...embed(name)]);
  const query = embed("San Francisco Airport");
  const cosine = ([, ...row]) =>
    row.reduce((sum, value, i) => sum + value * query[i], 0) / Math.hypot(...row);
  const labels = rows
    .toSorted((a, b) => cosine(b) - cosine(a))
    .slice(0, 5)
    .map(([name]) => name);
  const dots = rows
    .slice(0, 33)
    .flatMap(([, ...row], y) => row.flatMap((value, x) => (value ? [[x, y]] : [])));
  return {
    result: {
      name: "top-5.json",
      text: JSON.stringify({ labels: [labels], metric: "cosine", queries: [query] }),
    },
    make: () => table(["name", ...query.map((_, i) => `e${i + 1}`)], rows, dots),
  };
}

const SAMPLES = [
  {
    file: "mainland-airports.csv",
    title: "k-means from scikit-learn",
    about: "Eight hubs for 3,069 airfields, as KMeans fitted them. Is its result right?",
    credit: FAA,
    question: "kmeans",
    result: await fitted("kmeans.json"),
    make: airports,
  },
  {
    file: "mainland-airports.csv",
    title: "A job that lost rows",
    about: "The same fit, from a job that dropped twelve rows. It looks just as good.",
    credit: FAA,
    question: "kmeans",
    result: await fitted("kmeans-lost-rows.json"),
    verdict: "Refuted",
    make: airports,
  },
  {
    file: "airport-names.csv",
    title: "An embedding search",
    about: "Are these really the five names nearest to “San Francisco Airport”?",
    credit: "the FAA's names of airports (US government work), as hashed letter triples",
    question: "nearest",
    reading: { label: "name" },
    ...(await nameSearch()),
  },
  {
    file: "zipcodes.csv",
    title: "US zip codes",
    about: "What is the smallest circle around 42,049 postal codes?",
    credit: "GeoNames (CC BY 4.0), from vega-datasets",
    question: "ball",
    make: () => places("zipcodes.csv", []),
  },
  {
    file: "clusters.csv",
    title: "Five clusters",
    about: "Which five equal circles cover every point most tightly?",
    credit: GENERATED,
    question: "kcenter",
    options: { k: "5", exact: "true" },
    make: () => table(["x", "y"], generate.clusters()),
  },
  {
    file: "galaxy.csv",
    title: "A million points",
    about: "A million rows, checked from a sketch of a few kilobytes.",
    credit: GENERATED,
    question: "ball",
    make: () => table(["x", "y"], generate.galaxy()),
  },
  {
    file: "earthquakes.csv",
    title: "A week of earthquakes",
    about: "Where on the globe should twenty stations stand?",
    credit: "US Geological Survey (public domain), from vega-datasets",
    question: "kcenter",
    options: { k: "20", metric: "haversine" },
    make: earthquakes,
  },
  {
    file: "mainland-airports.csv",
    title: "US airports",
    about: "How many lie in Colorado, or in any shape that you draw?",
    credit: FAA,
    question: "count",
    options: {
      "box longitude from": "-109.05",
      "box longitude to": "-102.05",
      "box latitude from": "37",
      "box latitude to": "41",
    },
    make: airports,
  },
  {
    file: "crossing-lines.csv",
    title: "Crossing lines",
    about: "Which two strips hold every point, and are thinnest?",
    credit: GENERATED,
    question: "kslab",
    options: { k: "2" },
    make: () => table(["x", "y"], generate.crossingLines()),
  },
  {
    file: "plate.csv",
    title: "A warped plate",
    about: "How flat is this 3-D scan, between two parallel planes?",
    credit: GENERATED,
    question: "width",
    make: plate,
  },
  {
    file: "penguins.csv",
    title: "Palmer penguins",
    about: "Along which axes do three body measurements vary most?",
    credit: "Kristen Gorman and Palmer Station Antarctica LTER (CC0), from vega-datasets",
    question: "pca",
    options: { k: "2" },
    make: penguins,
  },
  {
    file: "communities.mtx",
    title: "A graph's matrix",
    about: "Four communities show as four large eigenvalues.",
    credit: GENERATED,
    question: "eigen",
    options: { k: "8" },
    make: graph,
  },
  {
    file: "almost-orthogonal.csv",
    title: "Almost orthogonal",
    about: "±1 points in 64-D, the kind that defeats streaming algorithms.",
    credit:
      "generated after Daruki, Thaler and Venkatasubramanian, “Streaming Verification in Data Analysis”",
    question: "ball",
    make: signs,
  },
];

/** An SVG path with a dot for each of an even selection of the points, on equal axes. */
function thumbnail(points) {
  const { width, height, margin, dots } = THUMBNAIL;
  const step = Math.ceil(points.length / dots) | 1;
  const shown = points.filter((_, index) => index % step === 0);
  const [x, y] = [0, 1].map((axis) => {
    const values = shown.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, span: high - low };
  });
  const scale = Math.min((width - 2 * margin) / x.span, (height - 2 * margin) / y.span);
  const place = (offset, size) => (size / 2 + offset * scale).toFixed(1);
  return shown
    .map(([px, py]) => `M${place(px - x.middle, width)} ${place(y.middle - py, height)}h0`)
    .join("");
}

/** Writes the files and index.json into `folder`, and returns the index with a thumbnail for each entry. */
export async function writeSamples(folder) {
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder, { recursive: true });
  const index = [];
  const illustrated = [];
  for (const { make, ...sample } of SAMPLES) {
    const { text, dots } = await make();
    const large = text.length > GZIP_ABOVE_BYTES;
    const entry = { ...sample, file: large ? `${sample.file}.gz` : sample.file };
    await writeFile(join(folder, entry.file), large ? gzipSync(text, { level: 9 }) : text);
    index.push(entry);
    illustrated.push({ ...entry, thumbnail: thumbnail(dots) });
  }
  await writeFile(join(folder, "index.json"), `${JSON.stringify(index, null, 2)}\n`);
  return illustrated;
}
