/** In a code cell, selecting all and typing means the code: the fence around it stays. */
import { EditorState, type Transaction, type TransactionSpec } from "@codemirror/state";

const FENCED = /^(`{3,})\w[^\n]*\n[^]*\n\1$/;

function guard(transaction: Transaction): Transaction | TransactionSpec {
  const { startState: { doc }, changes } = transaction;
  const isTyped = transaction.isUserEvent("input") || transaction.isUserEvent("delete");
  if (!isTyped || !FENCED.test(doc.toString())) {
    return transaction;
  }
  const from = doc.line(2).from;
  const to = doc.line(doc.lines - 1).to;
  const { main } = transaction.startState.selection;
  const insert = transaction.newDoc.toString();
  if (main.from === 0 && main.to === doc.length && !insert.startsWith("```")) {
    return { changes: { from, to, insert }, selection: { anchor: from + insert.length } };
  }
  // One Backspace too many would join the code to its fence.
  let isJoining = false;
  changes.iterChangedRanges((start, end, newStart, newEnd) => {
    isJoining ||= newStart === newEnd && end - start === 1 && (end === from || start === to);
  });
  return isJoining ? {} : transaction;
}

export const fenceGuard = EditorState.transactionFilter.of(guard);
