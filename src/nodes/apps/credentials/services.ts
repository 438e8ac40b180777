import { z } from 'zod';
import { flag, number, text } from '../../fields.ts';
import { basic, bearer, type Signature } from '../../http/signers/signer.ts';
import { type AppCredential, keyCredential, oAuth2Credential } from './kinds.ts';

const NOTION_VERSION = '2022-06-28';

const secret = (): z.ZodType<string> => z.string().trim().min(1);
const signingSecret = (): z.ZodType => z.string().optional().describe('The trigger checks each delivery with it.');
const shop = (): z.ZodRawShape => ({ shopSubdomain: secret().describe('The part before .myshopify.com.') });
const httpUrl = (): z.ZodURL => z.url({ protocol: /^https?$/ });
const githubServer = (): z.ZodRawShape => ({ server: z.union([z.literal(''), httpUrl()]).optional() });
const inUrl = (): Signature => ({});

const tokenCredential = (name: string, further = (): z.ZodRawShape => ({})): AppCredential =>
  keyCredential(
    () => ({ [name]: secret(), ...further() }),
    (field) => bearer(field(name).trim()),
  );

const discordBot = keyCredential(
  () => ({ botToken: secret() }),
  (field) => ({ headers: { authorization: `Bot ${field('botToken').trim()}` } }),
);

/** Notion requires a version header. A version that the request already sets is kept. */
function withNotionVersion(credential: AppCredential): AppCredential {
  const sign: AppCredential['signer']['sign'] = async (request) => {
    const signature = await credential.signer.sign(request);
    const version = request.headers?.get('notion-version') ?? NOTION_VERSION;
    return { ...signature, headers: { ...signature.headers, 'notion-version': version } };
  };
  return { ...credential, signer: { ...credential.signer, sign } };
}

export const postgresSchema = z.lazy(() =>
  z.looseObject({
    host: z.string().min(1),
    port: number(z.int().min(1).max(65_535)).default(5432),
    database: z.string().min(1).default('postgres'),
    user: z.string().min(1).default('postgres'),
    password: text().default(''),
    ssl: z
      .enum(['disable', 'allow', 'require'])
      .default('disable')
      .describe('Only a local start may go without TLS. "allow" is the same as "require".'),
    allowUnauthorizedCerts: flag()
      .refine((isOn) => !isOn, 'Workers cannot ignore a certificate. Give the server a valid one')
      .optional(),
    sshTunnel: flag()
      .refine((isOn) => !isOn, 'Weir opens no SSH tunnel. Give the server a public address')
      .optional(),
  }),
);

export const SERVICE_CREDENTIALS: Record<string, AppCredential> = {
  airtableApi: tokenCredential('apiKey'),
  airtableTokenApi: tokenCredential('accessToken'),
  airtableOAuth2Api: oAuth2Credential({
    grantType: 'pkce',
    authUrl: 'https://airtable.com/oauth2/v1/authorize',
    accessTokenUrl: 'https://airtable.com/oauth2/v1/token',
    scope: 'schema.bases:read data.records:read data.records:write',
  }),
  discordBotApi: discordBot,
  // OAuth2 only adds the bot to a server. API calls use the bot's own token.
  discordOAuth2Api: discordBot,
  discordWebhookApi: keyCredential(() => ({ webhookUri: httpUrl() }), inUrl),
  githubApi: tokenCredential('accessToken', githubServer),
  githubOAuth2Api: oAuth2Credential({
    authUrl: 'https://github.com/login/oauth/authorize',
    accessTokenUrl: 'https://github.com/login/oauth/access_token',
    scope: 'repo admin:repo_hook admin:org user workflow',
  }),
  n8nApi: keyCredential(
    () => ({ apiKey: secret(), baseUrl: httpUrl().describe("Weir's own address, followed by /api/v1.") }),
    (field) => ({ headers: { 'x-n8n-api-key': field('apiKey').trim() } }),
  ),
  notionApi: withNotionVersion(tokenCredential('apiKey')),
  notionOAuth2Api: withNotionVersion(
    oAuth2Credential({
      authUrl: 'https://api.notion.com/v1/oauth/authorize',
      accessTokenUrl: 'https://api.notion.com/v1/oauth/token',
      authQueryParameters: 'owner=user',
      scope: '',
    }),
  ),
  shopifyApi: keyCredential(
    () => ({ ...shop(), apiKey: secret(), password: secret(), sharedSecret: signingSecret() }),
    (field) => basic(field('apiKey').trim(), field('password').trim()),
  ),
  shopifyAccessTokenApi: keyCredential(
    () => ({ ...shop(), accessToken: secret(), appSecretKey: signingSecret() }),
    (field) => ({ headers: { 'x-shopify-access-token': field('accessToken').trim() } }),
  ),
  slackApi: tokenCredential('accessToken', () => ({ signatureSecret: signingSecret() })),
  // Slack's default OAuth endpoints issue a bot token. These endpoints issue a user token.
  slackOAuth2Api: oAuth2Credential({
    authUrl: 'https://slack.com/oauth/v2_user/authorize',
    accessTokenUrl: 'https://slack.com/api/oauth.v2.user.access',
    scope:
      'channels:history channels:read channels:write chat:write files:read files:write groups:history groups:read im:read im:write mpim:read reactions:read reactions:write search:read users.profile:read users.profile:write users:read users:read.email',
  }),
  stripeApi: tokenCredential('secretKey'),
  telegramApi: keyCredential(() => ({ accessToken: secret() }), inUrl),
  typeformApi: tokenCredential('accessToken'),
  typeformOAuth2Api: oAuth2Credential({
    authUrl: 'https://api.typeform.com/oauth/authorize',
    accessTokenUrl: 'https://api.typeform.com/oauth/token',
    authentication: 'body',
    scope: 'webhooks:read webhooks:write forms:read responses:read offline',
  }),
};
