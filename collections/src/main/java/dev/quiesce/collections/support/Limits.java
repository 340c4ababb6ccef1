package dev.quiesce.collections.support;

/**
 * How a map divides its memory.
 *
 * @param shards how many tables the index has: a power of two
 * @param eraBytes how much must be displaced in an era for it to end early
 * @param spareBytes how much freed memory a shard may keep for its next writes
 * @param slackBytes how much an evicting map keeps clear of data, so that writes go on while readers leave; otherwise 0
 */
record Limits(int shards, long eraBytes, long spareBytes, long slackBytes) {
    /** Enough that writers seldom meet, and that a rebuild of ten million entries' table takes about a millisecond. */
    private static final int MAX_SHARDS = 64;

    /** A small cache has fewer shards, or its slack would not fill one era in each. */
    private static final int MIN_SHARDS = 4;

    private static final long MIN_SHARD_BYTES = 64 << 10;

    /** Past this, copying the values costs far more than retiring them. */
    private static final long MAX_ERA_BYTES = 16 << 10;

    private static final long MAX_SPARE_BYTES = 256 << 10;

    /** Up to this much slack is an eighth of the memory, and from then on a sixteenth. */
    private static final long SMALL_SLACK_BYTES = 128 << 10;

    /** A quarter of a second of the fastest writes: longer than a reader waits for a core. */
    private static final long MAX_SLACK_BYTES = 256 << 20;

    /** The current eras together hold under a sixty-fourth of the memory, and the spares at most an eighth. */
    static Limits ofMap(long usableBytes) {
        long share = usableBytes / MAX_SHARDS;
        return new Limits(MAX_SHARDS, Math.min(MAX_ERA_BYTES, share / 64), Math.min(MAX_SPARE_BYTES, share / 8), 0);
    }

    /** The current eras together hold under a quarter of the slack. */
    static Limits ofCache(long usableBytes) {
        int shards =
                (int) Long.highestOneBit(Math.max(MIN_SHARDS, Math.min(MAX_SHARDS, usableBytes / MIN_SHARD_BYTES)));
        long small = Math.min(SMALL_SLACK_BYTES, usableBytes / 8);
        long slack = Math.max(1, Math.max(small, Math.min(MAX_SLACK_BYTES, usableBytes / 16)));
        long share = slack / shards;
        return new Limits(shards, Math.min(MAX_ERA_BYTES, share / 4), Math.min(MAX_SPARE_BYTES, share), slack);
    }

    boolean evicts() {
        return slackBytes != 0;
    }
}
