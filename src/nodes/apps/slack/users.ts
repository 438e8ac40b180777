import { z } from 'zod';
import { asObject } from '../../../workflow/json.ts';
import { flag, options, text } from '../../fields.ts';
import { limited, operation } from '../executor/index.ts';
import { entries, optionalText } from '../values.ts';
import { read, secondsOf, userField, write } from './api.ts';

const status = z.object({
  status_emoji: text().optional(),
  status_text: text().optional(),
  status_expiration: optionalText(),
});

const updateProfile = operation({
  summary: "Changes a user's profile or status.",
  parameters: {
    options: options({
      user: optionalText(),
      email: optionalText(),
      first_name: optionalText(),
      last_name: optionalText(),
      status: options({ set_status: entries(status) }),
      customFieldUi: options({
        customFieldValues: entries(z.object({ id: text(), value: text().default(''), alt: text().default('') })),
      }),
    }),
  },
  request({ options: { user, status: given, customFieldUi, ...person } }, { scope }) {
    const [shown] = given.set_status;
    const fields = customFieldUi.customFieldValues.map(({ id, ...field }) => [id, field]);
    const profile = {
      ...person,
      ...(shown && {
        ...shown,
        status_expiration: Number(secondsOf(shown.status_expiration, scope.execution.timezone) ?? 0),
      }),
      ...(fields.length > 0 && { fields: Object.fromEntries(fields) }),
    };
    return write('users.profile.set', { user, profile });
  },
  result: ({ profile }) => asObject(profile),
});

export const userOperations = {
  info: operation({
    summary: 'Reads a user.',
    parameters: { user: userField },
    request: ({ user }) => read('users.info', { user }),
    result: ({ user }) => asObject(user),
  }),
  lookupByEmail: operation({
    summary: 'Finds a user by email address.',
    parameters: { email: text() },
    request: ({ email }) => read('users.lookupByEmail', { email }),
    result: ({ user }) => asObject(user),
  }),
  getAll: operation({
    summary: 'Lists the users of the workspace.',
    parameters: limited(),
    request: () => read('users.list'),
    list: 'members',
  }),
  getPresence: operation({
    summary: 'Says whether a user is active.',
    parameters: { user: userField },
    request: ({ user }) => read('users.getPresence', { user }),
  }),
  getProfile: operation({
    summary: "Reads a user's profile.",
    parameters: { user: userField.default(''), include_labels: flag().optional() },
    request: ({ user, include_labels }) => read('users.profile.get', { user: user || undefined, include_labels }),
    result: ({ profile }) => asObject(profile),
  }),
  updateProfile,
};
