package dev.quiesce.benchmarks.subjects;

import java.util.function.ToIntFunction;
import org.HdrHistogram.WriterReaderPhaser;

/** HdrHistogram's {@link WriterReaderPhaser}, whose wait-free "writers" are our readers. */
final class PhaserCell extends SharedWordCell {
    private final WriterReaderPhaser phaser = new WriterReaderPhaser();

    PhaserCell(Payload first) {
        super(first);
    }

    @Override
    public int read(ToIntFunction<Payload> work) {
        long phase = phaser.writerCriticalSectionEnter();
        try {
            return work.applyAsInt(current());
        } finally {
            phaser.writerCriticalSectionExit(phase);
        }
    }

    @Override
    public void synchronize() {
        phaser.readerLock();
        try {
            phaser.flipPhase();
        } finally {
            phaser.readerUnlock();
        }
    }
}
