package dev.quiesce.testing.provider;

/** The stack of a call that a later one may prove wrong. It is never thrown, only given as a cause. */
final class Call extends Exception {
    private static final long serialVersionUID = 1;

    Call(String method) {
        super("The earlier call of " + method + ", on thread "
                + Thread.currentThread().getName());
    }
}
