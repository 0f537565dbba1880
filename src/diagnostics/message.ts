export type Message = readonly [message: string, hint: string];
