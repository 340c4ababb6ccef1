package dev.quiesce.support.base;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.security.AccessController;
import java.security.PrivilegedAction;

/** What the library needs of threads, on every JDK from 17. */
public final class Threads {
    private static final MethodHandle IS_VIRTUAL = findIsVirtual();

    private Threads() {}

    /** Returns the thread's id. A platform thread can override it, so use it as a hash and never as proof. */
    @SuppressWarnings("deprecation") // threadId() is not in Java 17.
    public static long id(Thread thread) {
        return thread.getId();
    }

    /** Returns whether the thread is virtual; always false before JDK 21. */
    public static boolean isVirtual(Thread thread) {
        try {
            return (boolean) IS_VIRTUAL.invokeExact(thread);
        } catch (Throwable failure) {
            throw Handles.unchecked(failure);
        }
    }

    /** Returns a name for messages, also for a virtual thread, which by default has none. */
    public static String describe(Thread thread) {
        String name = thread.getName();
        return name.isEmpty() ? "#" + id(thread) : name;
    }

    /** Returns the thread's stack for a message, each frame on a new line, or else says why it cannot be had. */
    public static String stackOf(Thread thread) {
        return privileged(() -> Stacks.describe(thread));
    }

    /** Returns an unstarted daemon that inherits no thread-local, class loader or permissions from its creator. */
    public static Thread newDaemon(String name, Runnable task) {
        return privileged(() -> {
            Thread thread = new Thread(null, task, name, 0, false);
            thread.setDaemon(true);
            try {
                thread.setContextClassLoader(Threads.class.getClassLoader());
            } catch (SecurityException ignored) {
                // It then keeps its creator's loader, until it ends for want of work.
            }
            return thread;
        });
    }

    @SuppressWarnings("removal") // Not called from JDK 24 on, which has no security manager.
    private static <T> T privileged(PrivilegedAction<T> action) {
        return Runtime.version().feature() < 24 ? AccessController.doPrivileged(action) : action.run();
    }

    private static MethodHandle findIsVirtual() {
        try {
            return MethodHandles.publicLookup()
                    .findVirtual(Thread.class, "isVirtual", MethodType.methodType(boolean.class));
        } catch (ReflectiveOperationException beforeVirtualThreads) {
            return MethodHandles.dropArguments(MethodHandles.constant(boolean.class, false), 0, Thread.class);
        }
    }
}
