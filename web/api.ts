/** Requests to the server. Every failure is an error whose message can be shown. */

export const API = "/api/v1";

export class ApiError extends Error {
  /** 0 if the server was not reached. */
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function unreachable(): ApiError {
  return new ApiError(0, "The server cannot be reached. Check the connection, then try again.");
}

export function errorFrom(status: number, body: string): ApiError {
  try {
    return new ApiError(status, JSON.parse(body).detail);
  } catch {
    return new ApiError(status, `The server answered with status ${status}. Try again.`);
  }
}

export async function fetchAt(address: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(address, init).catch(() => Promise.reject(unreachable()));
  if (!response.ok) {
    throw errorFrom(response.status, await response.text());
  }
  return response;
}

export function request(path: string, init?: RequestInit): Promise<Response> {
  return fetchAt(API + path, init);
}

export async function getJson<Answer>(path: string): Promise<Answer> {
  return (await request(path)).json();
}

export function sendJson(method: string, path: string, body: unknown): Promise<Response> {
  const headers = { "Content-Type": "application/json" };
  return request(path, { method, headers, body: JSON.stringify(body) });
}
