package dev.quiesce.support.base;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import org.jspecify.annotations.Nullable;

/**
 * Gets another thread's stack for a report, by a route that cannot crash the JVM.
 *
 * <p>On JDK 21 to 25, {@code Thread.getStackTrace} keeps raw pointers to the methods of a running thread, and follows
 * them even if their class has been unloaded meanwhile. A thread dump keeps those classes alive, so that is how we look at
 * a platform thread. No dump shows a virtual thread, so we look at one only while it is parked.
 */
public final class Stacks {
    /** As deep as the JVM's own traces go. */
    private static final int MAX_FRAMES = 1024;

    private Stacks() {}

    static String describe(Thread thread) {
        try {
            StackTraceElement[] frames = framesOf(thread);
            return frames.length == 0 && Threads.isVirtual(thread) && thread.isAlive()
                    ? " (it is a virtual thread that is running, so its stack cannot safely be taken)"
                    : lines(frames);
        } catch (SecurityException refused) {
            return " (a security manager hides its stack)";
        }
    }

    /** Returns the thread's stack, or none of it if the thread is virtual and running. */
    public static StackTraceElement[] framesOf(Thread thread) {
        if (!Threads.isVirtual(thread)) {
            return dump(thread);
        }
        return thread.getState() == Thread.State.RUNNABLE ? new StackTraceElement[0] : thread.getStackTrace();
    }

    private static StackTraceElement[] dump(Thread platform) {
        StackTraceElement[] alone = dumpAlone(platform);
        return alone != null ? alone : Thread.getAllStackTraces().getOrDefault(platform, new StackTraceElement[0]);
    }

    /** This pauses the JVM for one stack and not for all, but needs a module that may be absent. */
    private static StackTraceElement @Nullable [] dumpAlone(Thread platform) {
        try {
            ThreadInfo info = ManagementFactory.getThreadMXBean().getThreadInfo(Threads.id(platform), MAX_FRAMES);
            // A subclass of Thread can give another's id.
            return info != null && info.getThreadName().equals(platform.getName()) ? info.getStackTrace() : null;
        } catch (LinkageError | SecurityException | IllegalArgumentException unavailable) {
            return null;
        }
    }

    private static String lines(StackTraceElement[] frames) {
        StringBuilder text = new StringBuilder();
        for (StackTraceElement frame : frames) {
            text.append(System.lineSeparator()).append("\tat ").append(frame);
        }
        return text.toString();
    }
}
