// The node's options for HTML to Markdown are this library's own. Showdown, which converts the other way, needs a DOM
// for this direction.
// A CommonJS package has named exports only when it is imported statically, so this module is what loads lazily.
export { NodeHtmlMarkdown } from 'node-html-markdown';
