/**
 * The shell program around every script: the same here, as another user, and over SSH.
 *
 * Its stdin is a lifeline. First comes one line that sets the variables, so that no value is in a
 * command line or on a disk. If the folder is elsewhere, its files follow, end to end. Then nothing
 * comes until the script has ended. If stdin closes instead, the step was cancelled or Cairn died,
 * and a watcher ends the whole process group. Unlike a signal, that reaches through ssh and sudo.
 *
 * When the script ends, a random mark goes to stdout and stderr, with the exit code after it. So a
 * failure of ssh is told from the script's own, and a daemon that keeps the pipes open holds up
 * nothing. From elsewhere the output files follow: for each a line with its size, then its bytes.
 */
export type Wrapping = {
  /** The command line that runs the script, which is `../script`. */
  readonly interpreter: string;
  readonly mark: string;
  /** The folder here. Without one, it makes its own, and is sent `files`. */
  readonly folder?: string;
  readonly files: readonly { readonly path: string; readonly size: number }[];
  readonly outputs: readonly string[];
};

/** Between SIGTERM and SIGKILL. */
export const GRACE_SECONDS = 2;

/** One word for any POSIX shell, whatever the text holds. */
export function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

export function lineOfVariables(variables: Readonly<Record<string, string>>): string {
  const exports = Object.entries(variables)
    .map(([name, value]) =>
      `export ${name}=${quoted(value).replaceAll("\n", `'"$_cairn_break"'`)};`
    );
  return `${exports.join("")}\n`;
}

function receiving(files: Wrapping["files"]): string[] {
  let total = 0;
  const cuts = files.map(({ path, size }) => {
    const folder = quoted(`./${path.slice(0, path.lastIndexOf("/") + 1)}`);
    const cut = size === 0 ? ":" : `tail -c +${total + 1} all | head -c ${size}`;
    total += size;
    return `mkdir -p ${folder} && ${cut} > ${quoted(path)} && chmod u+x ${quoted(path)}`;
  });
  return [
    `_cairn_home=$PWD`,
    `_cairn=$(mktemp -d "\${TMPDIR:-/tmp}/cairn-step-XXXXXXXX") && cd "$_cairn" || exit`,
    `{ mkdir work && head -c ${total} > all && [ $(wc -c < all) -eq ${total} ] && ` +
    `${cuts.join(" && ")} && rm all; } || { rm -rf "$_cairn"; exit 1; }`,
  ];
}

export function wrapperOf({ interpreter, mark, folder, files, outputs }: Wrapping): string {
  const sending = (folder === undefined ? outputs : []).map((name) => quoted(`./${name}`))
    .map((name) => `if [ -f ${name} ]; then wc -c < ${name}; cat ${name}; else echo -1; fi;`);
  return [
    `IFS= read -r _cairn_variables || exit`,
    ...folder === undefined ? receiving(files) : [`_cairn=${quoted(folder)}`],
    `cd "$_cairn/work" || exit`,
    `exec 3<&0`,
    `{ trap '' TERM HUP; read -r _ <&3 || { kill -TERM 0; sleep ${GRACE_SECONDS}; ` +
    `rm -rf "$_cairn"; kill -KILL 0; }; rm -rf "$_cairn"; } >/dev/null 2>&1 & _cairn_watcher=$!`,
    `_cairn_input=/dev/null`,
    `[ -f input.csv ] && _cairn_input=input.csv`,
    `_cairn_break=$(printf '\\nx')`,
    `_cairn_break=\${_cairn_break%x}`,
    `(export CAIRN_FOLDER="$_cairn_home"; eval "$_cairn_variables"; exec ${interpreter}) <$_cairn_input 3<&-`,
    `_cairn_code=$?`,
    `printf ${mark} >&2`,
    `echo ${mark}$_cairn_code`,
    `if [ $_cairn_code = 0 ]; then ${sending.join(" ")} :; fi`,
    `printf ${mark}`,
    `wait $_cairn_watcher`,
  ].join("; ");
}
