package dev.quiesce.cache;

/** Why a value left a {@link ResourceCache}, as its {@link ResourceCache.Builder#removalListener} is told. */
public enum RemovalReason {
    /** It was invalidated, perhaps while it was being loaded. */
    INVALIDATED,

    /** A refresh put a newer value in its place. */
    REPLACED,

    /** Its lifetime or its idle time ran out. */
    EXPIRED,

    /** The cache needed room, under its maximum size or weight, or under {@code maximumOpen}. */
    SIZE,

    /** The weigher or the expiry policy failed on it, so it was never cached. */
    REJECTED,

    /** The cache was closed. */
    SHUTDOWN
}
