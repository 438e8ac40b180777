// The Markdown node's options are Showdown's own, and `marked`, which the console uses, gives different HTML.
import type Showdown from 'showdown';

// Showdown looks for a console as it loads. Other code in the sandbox must not find one left behind.
Reflect.set(globalThis, 'console', {});
const { Converter }: typeof Showdown = require('showdown');
Reflect.deleteProperty(globalThis, 'console');

export function toHtml({ markdown, options }: { markdown: string; options: Showdown.ConverterOptions }): string {
  rememberGroups();
  return new Converter(options).makeHtml(markdown);
}

/** Showdown reads `RegExp.$1` and `$2` after `test`, and QuickJS has neither. The change ends with this guest. */
function rememberGroups(): void {
  RegExp.prototype.test = function (this: RegExp, text: string): boolean {
    const match = this.exec(text);
    if (match) Object.assign(RegExp, { $1: match[1] ?? '', $2: match[2] ?? '' });
    return match !== null;
  };
}
