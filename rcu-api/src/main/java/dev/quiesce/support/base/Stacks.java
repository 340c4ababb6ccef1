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
final class Stacks {
    /** As deep as the JVM's own traces go. */
    private static final int MAX_FRAMES = 1024;

    private Stacks() {}

    static String describe(Thread thread) {
        try {
            if (!Threads.isVirtual(thread)) {
                return lines(dump(thread));
            }
            return thread.getState() == Thread.State.RUNNABLE
                    ? " (it is a virtual thread that is running, so its stack cannot safely be taken)"
                    : lines(thread.getStackTrace());
        } catch (SecurityException refused) {
            return " (a security manager hides its stack)";
        }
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
