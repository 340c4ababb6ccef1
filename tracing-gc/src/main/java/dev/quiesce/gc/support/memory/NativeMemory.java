package dev.quiesce.gc.support.memory;

import dev.quiesce.OffHeapMemory;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The source of all that one heap takes outside the Java heap, for objects and for tables. Guarded by its lock. */
public final class NativeMemory {
    /** The JVM or the system has no more to give. */
    public static final class Refused extends OutOfMemoryError {
        private static final long serialVersionUID = 1;

        private Refused(long takenBytes, OutOfMemoryError cause) {
            super("A traced heap was refused memory beyond its first " + takenBytes
                    + " bytes; lower its capacity or, before JDK 22, raise -XX:MaxDirectMemorySize");
            initCause(cause);
        }
    }

    private final OffHeapMemory source = new OffHeapMemory();
    private final List<Runnable> holders = new ArrayList<>();
    private long takenBytes;

    /** The JVM collects its own heap and sleeps before each refusal, so the last one stands until {@link #askAgain}. */
    private @Nullable OutOfMemoryError refusal;

    /** A smaller request, such as a table's after a segment's, may still be met. */
    private int refusedBytes;

    public long takenBytes() {
        return takenBytes;
    }

    /** Forgets the last refusal, and returns whether there was one. */
    public boolean askAgain() {
        boolean refused = refusal != null;
        refusal = null;
        return refused;
    }

    public void throwIfRefused() {
        if (refusal != null) {
            throw new Refused(takenBytes, refusal);
        }
    }

    /** Gives everything back. A thread that still uses a buffer gets an exception or stale bytes, and cannot crash. */
    public void release() {
        holders.forEach(Runnable::run);
        takenBytes = 0;
        source.close();
    }

    /** Registers what makes a holder drop its buffers, without which they could not be freed before JDK 22. */
    void onRelease(Runnable dropBuffers) {
        holders.add(dropBuffers);
    }

    /** Returns zeros in native order, or throws {@link Refused}. */
    ByteBuffer take(int bytes) {
        if (bytes >= refusedBytes) {
            throwIfRefused();
        }
        try {
            ByteBuffer buffer = source.allocate(bytes).order(ByteOrder.nativeOrder());
            takenBytes += bytes;
            return buffer;
        } catch (OutOfMemoryError e) {
            refusal = e;
            refusedBytes = bytes;
            throw new Refused(takenBytes, e);
        }
    }
}
