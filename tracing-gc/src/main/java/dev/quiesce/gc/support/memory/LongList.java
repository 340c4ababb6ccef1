package dev.quiesce.gc.support.memory;

/** A list of longs outside the Java heap. It grows by chunks, so that no pause has to copy it, and keeps them. */
public final class LongList {
    private final Words words;
    private long capacity;
    private long size;

    public LongList(NativeMemory memory) {
        words = new Words(memory, Long.MAX_VALUE);
    }

    /** Appends a value, or throws {@link NativeMemory.Refused}. */
    public void add(long value) {
        if (size == capacity) {
            capacity = words.take(size, size + 1);
        }
        words.set(size, value);
        size++;
    }

    public long get(long index) {
        return words.get(index);
    }

    public long size() {
        return size;
    }

    public void clear() {
        size = 0;
    }
}
