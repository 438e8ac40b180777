import { z } from 'zod';
import { flag } from '../../fields.ts';
import { oAuth2Schema, restriction } from '../../http/credentials.ts';
import { oAuth2 } from '../../http/signers/oauth2.ts';
import { type AppCredential, baseUrlField, oAuth2Credential } from './kinds.ts';

const TOKEN_URL = 'https://oauth2.googleapis.com/token';

const serviceAccount = z.lazy(() =>
  z.looseObject({
    email: z.string().trim().min(1),
    privateKey: z.string().min(1).meta({ editor: 'multiline' }),
    inpersonate: flag().default(false).describe('Acts as a user of a Workspace domain that has delegated this.'),
    delegatedEmail: z
      .string()
      .trim()
      .default('')
      .meta({ show: { inpersonate: [true] } }),
    scopes: z.string().default('').describe('For HTTP Request. The Google nodes ask for their own.'),
    accessTokenUrl: z.url({ protocol: /^https?$/ }).default(TOKEN_URL),
    baseUrl: baseUrlField(),
    ...restriction,
  }),
);

const asOAuth2 = serviceAccount.transform(
  ({ email, privateKey, inpersonate, delegatedEmail, scopes, accessTokenUrl }) => ({
    ...oAuth2Schema.parse({
      grantType: 'clientCredentials',
      accessTokenUrl,
      clientId: email,
      scope: scopes.replace(/(?:\\n|[\s,])+/g, ' ').trim(),
    }),
    assertion: { privateKey, subject: (inpersonate && delegatedEmail) || undefined },
  }),
);

export function googleUser(...scopes: string[]): AppCredential {
  return oAuth2Credential({
    authUrl: 'https://accounts.google.com/o/oauth2/v2/auth',
    accessTokenUrl: TOKEN_URL,
    // Without these Google issues no refresh token.
    authQueryParameters: 'access_type=offline&prompt=consent',
    authentication: 'body',
    scope: googleScopes(...scopes),
  });
}

export function googleScopes(...names: string[]): string {
  return names.map((name) => (name.includes(':') ? name : `https://www.googleapis.com/auth/${name}`)).join(' ');
}

export const GOOGLE_CREDENTIALS: Record<string, AppCredential> = {
  googleApi: { schema: serviceAccount, signer: oAuth2, oAuth2: asOAuth2 },
  googleOAuth2Api: googleUser(),
  gmailOAuth2: googleUser('https://mail.google.com/'),
  googleCalendarOAuth2Api: googleUser('calendar'),
  googleDocsOAuth2Api: googleUser('documents', 'drive'),
  googleDriveOAuth2Api: googleUser('drive'),
  googleSheetsOAuth2Api: googleUser('spreadsheets', 'drive.file', 'drive.metadata'),
  googleSheetsTriggerOAuth2Api: googleUser('spreadsheets', 'drive'),
};
