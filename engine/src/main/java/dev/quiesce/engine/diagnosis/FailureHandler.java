package dev.quiesce.engine.diagnosis;

import dev.quiesce.Disposer;
import dev.quiesce.support.Retired;
import dev.quiesce.support.base.Log;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Contains what disposers throw, so that one failure harms no other object. */
public final class FailureHandler {
    private final String owner;
    private final @Nullable Consumer<Throwable> handler;

    /** Creates one that passes failures to {@code handler}, or if that is null logs them under the owner's name. */
    public FailureHandler(String owner, @Nullable Consumer<Throwable> handler) {
        Jars.requireOneVersion();
        this.owner = owner;
        this.handler = handler;
    }

    /** The disposer of a container that was given none: closes the value if it can be closed. */
    public static void closeIfCloseable(Object value) throws Exception {
        if (value instanceof AutoCloseable resource) {
            resource.close();
        }
    }

    /** Runs the disposer, and never throws. */
    public <T> void dispose(T object, Disposer<? super T> disposer) {
        try {
            disposer.dispose(object);
        } catch (Throwable failure) {
            if (report(failure)) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Reports what a disposer threw, and never throws. Returns whether the caller must restore an interrupt. */
    public boolean report(Throwable failure) {
        return report(failure, null);
    }

    /** As {@link #report(Throwable)}, and names in the log what the entry describes. */
    public boolean report(Throwable failure, @Nullable Retired entry) {
        try {
            if (!tryHandler(failure)) {
                Log.errorQuietly("A disposer of {} failed; it will not be called again", subject(entry), failure);
            }
            return failure instanceof InterruptedException;
        } catch (VirtualMachineError noRoom) {
            return false; // Even the first use of a class or a string constant takes memory.
        }
    }

    private String subject(@Nullable Retired entry) {
        try {
            String described = entry == null ? null : entry.describe();
            return described == null ? owner : described + " in " + owner;
        } catch (RuntimeException brokenToString) {
            return owner;
        }
    }

    private boolean tryHandler(Throwable failure) {
        if (handler == null) {
            return false;
        }
        try {
            handler.accept(failure);
            return true;
        } catch (Throwable handlerFailure) {
            Log.errorQuietly("The failure handler of {} failed", owner, handlerFailure);
            return false;
        }
    }
}
