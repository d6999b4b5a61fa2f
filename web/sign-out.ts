import { errorFrom, unreachable } from "./api.ts";

function deleteDatabase(name: string): Promise<unknown> {
  const request = indexedDB.deleteDatabase(name);
  // One that is still open is deleted as soon as its page is left.
  return new Promise((resolve) => {
    request.onsuccess = request.onerror = request.onblocked = resolve;
  });
}

/** Removes what is kept on this device: workflows for reading offline, and unsent typing. */
async function forget(): Promise<void> {
  localStorage.clear();
  sessionStorage.clear();
  const databases = await indexedDB.databases();
  await Promise.all(databases.map(({ name }) => name && deleteDatabase(name)));
  // A page that came over plain HTTP has no caches.
  const names = await globalThis.caches?.keys() ?? [];
  await Promise.all(names.map((name) => caches.delete(name)));
}

/** The device is cleared even if the server cannot be told; the error then says so. */
export async function signOut(): Promise<void> {
  const hasUnsent = Object.keys(localStorage).some((key) => key.startsWith("cairn:unsent:"));
  if (
    hasUnsent && !confirm("Some changes on this device were never sent. Sign out, and lose them?")
  ) {
    return;
  }
  const headers = { "Content-Type": "application/json" };
  const response = await fetch("/api/auth/sign-out", { method: "POST", headers, body: "{}" })
    .catch(() => undefined);
  await forget();
  if (response === undefined) {
    throw new Error(
      `This device is cleared, but you are still signed in. ${unreachable().message}`,
    );
  }
  if (response.status >= 500 || response.status === 403) {
    throw errorFrom(response.status, await response.text());
  }
  location.assign("/");
}
