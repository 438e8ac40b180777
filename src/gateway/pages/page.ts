import { createHash } from 'node:crypto';
import { html, raw } from 'hono/html';
import xss from 'xss';
import { STYLE } from './style.ts';

export type Markup = ReturnType<typeof html>;

export interface Page {
  title: string;
  tabTitle?: string;
  content?: Markup;
  css?: string;
  /** The page's one script. It is Weir's own, and may call nothing but its origin. */
  script?: string;
  status?: number;
  /** A form may be shown inside another site's page. A decision may not, or that page could steal the click. */
  mayBeFramed?: boolean;
  /** A `Refresh` header. */
  refresh?: string;
}

const REFRESH_SECONDS = 2;

/** The Content-Security-Policy allows only the page's own script, so injected markup cannot run. */
export function pageResponse({
  title,
  tabTitle,
  content,
  css = '',
  script,
  status = 200,
  mayBeFramed = true,
  refresh,
}: Page): Response {
  // A browser hashes the style after it has turned every line ending into \n.
  const style = STYLE + css.replaceAll('<', '\\3c ').replace(/\r\n?/g, '\n');
  const policy = [
    "default-src 'none'",
    `style-src ${hashOf(style)}`,
    ...(script ? [`script-src ${hashOf(script)}`, "connect-src 'self'"] : []),
    ...['img-src', 'media-src', 'font-src'].map((directive) => `${directive} https: data:`),
    "form-action 'self'",
    "base-uri 'none'",
    ...(mayBeFramed ? [] : ["frame-ancestors 'none'"]),
  ];
  const page = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${tabTitle || title || 'Form'}</title>
<link rel="icon" href="data:,">
<style>${raw(style)}</style>
</head>
<body><main>${title && html`<h1>${title}</h1>`}${content}</main>${script && html`<script>${raw(script)}</script>`}</body>
</html>`;
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': policy.join('; '),
    'cache-control': 'no-store',
    // The URL holds a secret token, so it must not leak as a referrer.
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
    'x-robots-tag': 'noindex',
    ...(refresh && { refresh }),
  };
  return new Response(String(page), { status, headers });
}

function hashOf(inline: string): string {
  return `'sha256-${createHash('sha256').update(inline).digest('base64')}'`;
}

export function notice(title: string, text: string, page: Omit<Page, 'title' | 'content'> = {}): Response {
  return pageResponse({ title, content: html`<p class="message">${text}</p>`, ...page });
}

export function workingPage(): Response {
  return notice('One moment', 'This page goes on by itself when the next step is ready.', {
    status: 202,
    refresh: String(REFRESH_SECONDS),
  });
}

/** Keeps the markup of text, links, tables and images, and turns any other into text. */
export function cleaned(markup: string): Markup {
  return raw(xss(markup, { stripIgnoreTagBody: ['style'] }));
}

export function wantsPage(accept: string | null | undefined): boolean {
  return accept?.includes('text/html') ?? false;
}
