import { z } from 'zod';
import { flag, number, text } from '../fields.ts';

/** n8n keeps a JSON field as an object or as its text, and an unused one as empty text. */
function jsonOrText<T>(schema: z.ZodType<T>): z.ZodType<T> {
  return z.preprocess((value, context) => {
    if (typeof value !== 'string') return value ?? undefined;
    try {
      return value.trim() === '' ? undefined : JSON.parse(value);
    } catch {
      // The parser's own message would quote the secret.
      context.addIssue('expected valid JSON');
      return z.NEVER;
    }
  }, schema);
}

export const restriction = {
  allowedHttpRequestDomains: z
    .enum(['all', 'domains', 'none'])
    .optional()
    .describe('Where the credential may be sent. With "none", nodes that take any URL cannot use it.'),
  allowedDomains: z
    .string()
    .optional()
    .describe('Hosts, separated by commas. *.example.com stands for its subdomains.')
    .meta({ show: { allowedHttpRequestDomains: ['domains'] } }),
};

const fields = z.record(z.string(), z.unknown()).optional();
const userAndPassword = z.looseObject({ user: text().default(''), password: text().default(''), ...restriction });
const nameAndValue = z.looseObject({ name: z.string().trim().min(1), value: text(), ...restriction });

export const customSchema = z.looseObject({
  json: jsonOrText(z.object({ headers: fields, qs: fields, body: fields })).meta({ editor: 'json' }),
  ...restriction,
});

export const oAuth1Schema = z.looseObject({
  consumerKey: z.string().min(1),
  consumerSecret: z.string().min(1),
  signatureMethod: z.enum(['HMAC-SHA1', 'HMAC-SHA256', 'HMAC-SHA512']).default('HMAC-SHA1'),
  oauthTokenData: jsonOrText(z.object({ oauth_token: z.string(), oauth_token_secret: z.string() }).optional()),
  ...restriction,
});

export const oAuth2Schema = z
  .looseObject({
    grantType: z.enum(['authorizationCode', 'clientCredentials', 'pkce']).default('authorizationCode'),
    authUrl: z
      .string()
      .default('')
      .meta({ show: { grantType: ['authorizationCode', 'pkce'] } }),
    accessTokenUrl: z.url({ protocol: /^https?$/ }),
    clientId: z.string().min(1),
    clientSecret: z.string().default(''),
    scope: z.string().default(''),
    authQueryParameters: z
      .string()
      .default('')
      .describe('Added to the authorisation URL, such as access_type=offline.')
      .meta({ show: { grantType: ['authorizationCode', 'pkce'] } }),
    disablePkce: flag()
      .default(false)
      .describe('For a provider that refuses PKCE from a client with a secret.')
      .meta({ show: { grantType: ['authorizationCode'] } }),
    authentication: z.enum(['header', 'body']).default('header').describe("Where the client's id and secret go."),
    sendAdditionalBodyProperties: flag()
      .default(false)
      .meta({ show: { grantType: ['clientCredentials'] } }),
    additionalBodyProperties: jsonOrText(fields).meta({
      editor: 'json',
      show: { sendAdditionalBodyProperties: [true] },
    }),
    tokenExpiredStatusCode: number().default(401),
    ignoreSSLIssues: z.literal(false, 'Workers cannot ignore a certificate. Give the server a valid one').optional(),
    jweEnabled: z.literal(false, 'Weir cannot decrypt tokens. Have the provider issue plain ones').optional(),
    oauthTokenData: jsonOrText(
      z.object({ access_token: z.string().optional(), refresh_token: z.string().optional() }).optional(),
    ).describe('Tokens that were issued elsewhere, as an export from n8n holds them.'),
    ...restriction,
  })
  .refine(({ grantType, authUrl }) => grantType === 'clientCredentials' || URL.canParse(authUrl), {
    path: ['authUrl'],
    message: 'expected the URL at which a user grants access',
  });

export type OAuth2Settings = z.infer<typeof oAuth2Schema> & {
  /** For the JWT bearer grant: the client signs an assertion with its key, on behalf of `subject` if there is one. */
  assertion?: { privateKey: string; subject?: string };
};

export const HTTP_CREDENTIAL_TYPES: Record<string, z.ZodType> = {
  httpBasicAuth: userAndPassword,
  httpDigestAuth: userAndPassword,
  httpHeaderAuth: nameAndValue,
  httpQueryAuth: nameAndValue,
  httpBearerAuth: z.looseObject({ token: z.string().min(1), ...restriction }),
  httpCustomAuth: customSchema,
  oAuth1Api: oAuth1Schema,
  oAuth2Api: oAuth2Schema,
};
