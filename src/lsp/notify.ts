import { ShowMessageNotification, type Connection, type MessageType } from 'vscode-languageserver';

/** Sends something that needs no answer. The editor may have gone, and the provers must still be ended. */
export function notify(send: () => unknown): void {
  new Promise((settle) => settle(send())).catch(() => {});
}

/** Not `window.showErrorMessage`, whose request makes Emacs stop for an answer. */
export function tell(connection: Connection, type: MessageType, message: string): void {
  notify(() => connection.sendNotification(ShowMessageNotification.type, { type, message }));
}
