const FILES = 'A Worker has no disk. Fetch or send the file with HTTP Request, or upload it to a webhook.';
const COMMANDS =
  'A Worker cannot start programs. Use a Code node, or call a service that runs the command with HTTP Request.';
const LISTENING = 'A Worker cannot keep a connection open to listen. Have the other side call a Webhook node.';

/** Node types that cannot work on Workers, with what to use instead. */
export const UNAVAILABLE_NODES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    readWriteFile: FILES,
    readBinaryFile: FILES,
    readBinaryFiles: FILES,
    writeBinaryFile: FILES,
    localFileTrigger: FILES,
    executeCommand: COMMANDS,
    ssh: 'A Worker has no SSH client. Put the command behind an HTTP endpoint, and call that with HTTP Request.',
    git: "A Worker has no disk for a checkout. Call your Git host's API with HTTP Request.",
    editImage: 'A Worker cannot run GraphicsMagick. Call an image service with HTTP Request.',
    amqpTrigger: LISTENING,
    emailReadImap: LISTENING,
    kafkaTrigger: LISTENING,
    mqttTrigger: LISTENING,
    postgresTrigger: LISTENING,
    rabbitmqTrigger: LISTENING,
    redisTrigger: LISTENING,
    sseTrigger: LISTENING,
  }).map(([type, alternative]) => [`n8n-nodes-base.${type}`, alternative]),
);
