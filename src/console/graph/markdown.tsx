// The Worker's library, showdown, only converts Markdown to an HTML string. Building elements needs marked's tokens.
import { Lexer, type MarkedToken, type Token } from 'marked';
import { createElement, Fragment, memo, type ReactNode } from 'react';

/** Made of elements, never of markup: HTML stays text, and a picture is a link, since nothing loads from another host. */
export const Markdown = memo(
  ({ text }: { text: string }): ReactNode => all(Lexer.lex(text, { gfm: true, breaks: true })),
);

function all(tokens: Token[] = [], tag: string | typeof Fragment = Fragment): ReactNode {
  return createElement(tag, null, ...(tokens as MarkedToken[]).map(one));
}

function one(token: MarkedToken): ReactNode {
  switch (token.type) {
    case 'heading':
      return <p data-heading={token.depth}>{all(token.tokens)}</p>;
    case 'paragraph':
      return all(token.tokens, 'p');
    case 'strong':
    case 'em':
    case 'del':
    case 'blockquote':
      return all(token.tokens, token.type);
    case 'br':
    case 'hr':
      return createElement(token.type);
    case 'code':
      return <pre>{token.text}</pre>;
    case 'codespan':
      return <code>{token.text}</code>;
    case 'list':
      return createElement(
        token.ordered ? 'ol' : 'ul',
        { start: token.start || undefined },
        ...token.items.map(({ tokens }) => all(tokens, 'li')),
      );
    case 'table': {
      const rows = [token.header, ...token.rows].map((cells) =>
        createElement('tr', null, ...cells.map(({ tokens, header }) => all(tokens, header ? 'th' : 'td'))),
      );
      return <table>{createElement('tbody', null, ...rows)}</table>;
    }
    case 'link':
    case 'image': {
      const label = token.text ? all(token.tokens) : token.href;
      if (!/^(?:https?|mailto):/i.test(token.href)) return label;
      return (
        <a className="nodrag" href={token.href} target="_blank" rel="noreferrer">
          {label}
        </a>
      );
    }
    // Empty lines are kept, as people use them to leave space for nodes that lie on the note.
    case 'space':
      return <div style={{ height: `${Math.max(0, token.raw.split('\n').length - 3)}lh` }} />;
    case 'text':
      return token.tokens ? all(token.tokens) : token.text;
    case 'escape':
      return token.text;
    case 'def':
      return null;
    default:
      return token.raw;
  }
}
