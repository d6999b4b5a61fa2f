/** A real sshd on loopback, whose keys and settings are all in a temporary folder. */
import { execFileSync, spawn } from "node:child_process";
import { chmodSync, chownSync, readdirSync } from "node:fs";
import { createServer } from "node:net";
import { userInfo } from "node:os";
import process from "node:process";
import { folderWith } from "./folders.ts";

const NOBODY = 65534;

export function freePort() {
  return new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

/**
 * Root's sshd needs a folder under /run. So root starts it as an invented user, whom nss_wrapper
 * makes known to that process alone.
 */
function identityIn(folder) {
  if (process.getuid() !== 0) {
    return { user: userInfo().username, options: {} };
  }
  folder.write("passwd", `deploy:*:${NOBODY}:${NOBODY}::${folder.path}:/bin/sh\n`);
  folder.write("group", `deploy:*:${NOBODY}:\n`);
  const env = {
    LD_PRELOAD: "libnss_wrapper.so",
    NSS_WRAPPER_PASSWD: folder.at("passwd"),
    NSS_WRAPPER_GROUP: folder.at("group"),
  };
  ["", ...readdirSync(folder.path)].forEach((name) => chownSync(folder.at(name), NOBODY, NOBODY));
  return { user: "deploy", options: { uid: NOBODY, gid: NOBODY, env } };
}

/** The names `web1` to `web3` all lead to it. `remote` is a folder that its user can write. */
export async function startSshd() {
  const [folder, remote] = [folderWith(), folderWith()];
  const port = await freePort();
  chmodSync(remote.path, 0o777);
  for (const name of ["host", "client"]) {
    execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", folder.at(name)]);
  }
  folder.write(
    "sshd_config",
    `ListenAddress 127.0.0.1:${port}
HostKey ${folder.at("host")}
AuthorizedKeysFile ${folder.at("client.pub")}
PidFile none
StrictModes no
PasswordAuthentication no
KexAlgorithms curve25519-sha256
`,
  );
  const { user, options } = identityIn(folder);
  folder.write("known_hosts", `[127.0.0.1]:${port} ${folder.read("host.pub")}`);
  folder.write(
    "ssh_config",
    `HostName 127.0.0.1
Port ${port}
User ${user}
IdentityFile ${folder.at("client")}
IdentitiesOnly yes
IdentityAgent none
UserKnownHostsFile ${folder.at("known_hosts")}
GlobalKnownHostsFile /dev/null
UpdateHostKeys no
`,
  );
  const words = ["-D", "-e", "-f", folder.at("sshd_config")];
  const child = spawn("/usr/sbin/sshd", words, { ...options, stdio: ["ignore", "ignore", "pipe"] });
  const exited = new Promise((resolve) => child.on("exit", resolve));
  await new Promise((resolve, reject) => {
    let log = "";
    child.stderr.on("data", (text) => (log += text).includes("Server listening") && resolve());
    child.on("error", reject).on("close", () => reject(new Error(`sshd ended: ${log}`)));
  });
  return {
    user,
    port,
    remote,
    variables: { CAIRN_SSH_CONFIG: folder.at("ssh_config") },
    async [Symbol.asyncDispose]() {
      child.kill();
      await exited;
      child.stderr.destroy();
      folder[Symbol.dispose]();
      remote[Symbol.dispose]();
    },
  };
}
