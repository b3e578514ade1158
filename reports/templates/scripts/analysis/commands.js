// The commands that show more than the page does, ready to paste into a shell.
import { code } from "../shared/parts.js";

export function explainCommand(name) {
  return code(`archrel explain ${shellWord(name)}`);
}

export function flowCommand(fn) {
  return code(`archrel graph PATH --of cfg --function ${shellWord(fn.id)}`);
}

function shellWord(text) {
  return /^[\w./:-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
