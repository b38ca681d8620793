package moody;

/**
 * Each class is in JaCoCo's execution data only if its request was covered. A probe fires after a call, so one that
 * never returns has another before it.
 */
final class Marks {
    private Marks() {
    }

    /** Marks a request that ends the JVM in order. */
    interface Exit {
        static void reach(Runnable then) {
            String.valueOf(then);
            then.run();
        }
    }

    /** Marks a request that never ends. */
    interface Hang {
        static void reach(Runnable then) {
            String.valueOf(then);
            then.run();
        }
    }

    /** Marks a request that does no harm. */
    interface Plain {
        static void reach(Runnable then) {
            then.run();
        }
    }
}
