import { api } from "../api/client";
import { POLL_MS, useLoad } from "../api/hooks";
import { poll } from "../api/polling";
import type { Schemas } from "../api/types";
import { t } from "../i18n";

export const MESSAGES_PATH = "/dashboard/messages";
export const conversationPath = (id: string) => `${MESSAGES_PATH}/${id}`;

export const loadConversations = (query: { cursor?: string; limit?: number }) =>
  poll(["conversations", query], (header) => api().GET("/me/conversations", { params: { query, header } }));

export function useUnreadMessages() {
  const load = async () => (await loadConversations({ limit: 1 })).unread;
  return useLoad(["unread-messages"], load, { refreshInterval: POLL_MS, revalidateOnFocus: true });
}

export const otherSide = ({ role, buyer, seller }: Schemas["Conversation"]) => (role === "seller" ? buyer : seller);

export function nameOf({ name, user_id, organization_id }: Schemas["ConversationSide"]) {
  return name ?? t((user_id ?? organization_id) ? "seller.unnamed" : "messages.erased");
}
