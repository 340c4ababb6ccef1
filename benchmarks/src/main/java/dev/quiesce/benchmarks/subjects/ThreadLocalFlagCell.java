package dev.quiesce.benchmarks.subjects;

import java.util.function.ToIntFunction;

/** The flags of {@link ThreadFlagCell}, for a caller that has none in hand: each read finds its own in a ThreadLocal. */
final class ThreadLocalFlagCell extends ThreadFlagCell {
    private final ThreadLocal<Flag> ownFlag = ThreadLocal.withInitial(this::newFlag);

    ThreadLocalFlagCell(Payload first) {
        super(first);
    }

    @Override
    public Reader openReader() {
        return new FindingReader(ownFlag);
    }

    private record FindingReader(ThreadLocal<Flag> ownFlag) implements Reader {
        @Override
        public int read(ToIntFunction<Payload> work) {
            return ownFlag.get().read(work);
        }

        @Override
        public void close() {
            ownFlag.get().close();
            ownFlag.remove();
        }
    }
}
