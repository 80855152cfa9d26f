/** A chat from top to bottom as it looks now, with a bell on each message that made the phone ring. */
export function transcript({ received, messages }, chat) {
  const said = received.filter((message) => message.chat.id === chat).map(describeReceived);
  const answered = messages.filter((message) => message.chat === chat).map(describeSent);
  return [...said, ...answered]
    .sort((a, b) => a.id - b.id)
    .map(({ text }) => text)
    .join('\n\n');
}

function describeReceived({ message_id: id, text, caption, document }) {
  return { id, text: `you: ${[document && `<${document.file_name}>`, text, caption].filter(Boolean).join(' ')}` };
}

function describeSent({ id, text, file, rows = [], silent }) {
  const body = file ? `<${file.kind}${file.album ? ' in an album' : ''}> ${file.caption ?? ''}` : text;
  const keyboard = rows.map((row) => row.map((button) => `[${button.text}]`).join(' '));
  return { id, text: `bot: ${silent ? '' : '🔔 '}${[body, ...keyboard].join('\n').replaceAll('\n', '\n     ')}` };
}
