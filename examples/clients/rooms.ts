// A front end's use of larchain, typed by the OpenAPI document:
//
//   npm install openapi-fetch
//   npx openapi-typescript http://localhost:8080/openapi.json -o larchain.d.ts

import createClient from "openapi-fetch";
import type { components, paths } from "./larchain.js";

type Complex = components["schemas"]["Complex"];
type Model = components["schemas"]["Model"];

export interface Room {
  area: number;
  /** For `new Path2D(outline)` or `<path d>`. Holes run the other way round, so they stay open. */
  outline: string;
}

/** The media types tell the compiler that no answer is a picture or a mesh. */
const connect = (baseUrl: string) => createClient<paths, "application/json" | "application/problem+json">({ baseUrl });

/** The rooms between the walls of a drawing, with gaps up to `tolerance` closed. */
export async function findRooms(baseUrl: string, svg: string, tolerance?: number): Promise<Room[]> {
  const { data, error } = await connect(baseUrl).POST("/v1/arrangements", {
    params: { query: { tolerance, fields: ["V", "loops", "measures"] } },
    body: { svg },
  });
  if (error) throw new Error(`${error.code}: ${error.detail}`);
  return roomsOf(data);
}

/** The pieces of floor that the furniture leaves free. */
export async function freeFloor(baseUrl: string, floor: Model, furniture: Model[]): Promise<Room[]> {
  const { data, error } = await connect(baseUrl).POST("/v1/booleans", {
    params: { query: { output: "models", fields: ["V", "loops", "measures"] } },
    body: { operands: { floor, furniture: { struct: furniture } }, expressions: ["floor - furniture"] },
  });
  if (error) throw new Error(`${error.code}: ${error.detail}`);
  return data.results.flatMap(({ model }) => (model ? roomsOf(model) : []));
}

function roomsOf({ V = [], loops = [], measures = [] }: Complex): Room[] {
  return loops.map((face, index) => ({
    area: measures[index],
    outline: face.map((loop) => `M${loop.map((vertex) => V[vertex].join(" ")).join("L")}Z`).join(""),
  }));
}
