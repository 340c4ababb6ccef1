package dev.quiesce.stress.twin;

import static dev.quiesce.stress.twin.Edit.constant;
import static dev.quiesce.stress.twin.Edit.redirectCall;

import dev.quiesce.engine.fence.Exemption;
import dev.quiesce.stress.Mode;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;

/**
 * Edits that bring the handshake within reach of a test. As published, a reader fences its first 65,536 reads and is
 * sampled at most 50 times a second, so a race would hardly ever meet one with no fence. These change only who pays.
 */
public final class Shortcuts {
    /** Few, yet enough that a reader is met both before it has earned its exemption and after. */
    public static final int READS_TO_EARN = 4;

    /** The published pause outlasts any store that a test can hold back, and would leave the sample nothing to do. */
    private static final long GRACE_NANOS = 200;

    private static final LongAdder SAMPLES = new LongAdder();

    private Shortcuts() {}

    /** Returns the edits under which every check and twin of a mode runs. */
    public static List<Edit> in(Mode mode) {
        return mode == Mode.HANDSHAKE ? earningAfter(READS_TO_EARN) : List.of();
    }

    /** Returns the edits of handshake mode, with an exemption that takes so many reads. */
    public static List<Edit> earningAfter(int reads) {
        return List.of(
                constant("engine.reader.ReaderSeat.*", Exemption.READS_TO_EARN, reads),
                constant("engine.fence.Exemption.*", "SHORTEST_BAN_NANOS", 0L),
                constant("engine.fence.Exemption.*", "LONGEST_GRACE_NANOS", GRACE_NANOS),
                constant("snapshot.Sweeps.heavyBarrier", "SAMPLE_EVERY_NANOS", 0L),
                redirectCall("engine.fence.Fences.sample", "getStackTrace", Shortcuts.class));
    }

    /** Stands in for {@link Thread#getStackTrace}, and counts afterwards, so that the count orders nothing before it. */
    public static StackTraceElement[] getStackTrace(Thread thread) {
        StackTraceElement[] stack = thread.getStackTrace();
        SAMPLES.increment();
        return stack;
    }

    /** Returns how many samples this JVM has taken under these edits. */
    public static long samples() {
        return SAMPLES.sum();
    }
}
