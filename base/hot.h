// Marks a function in which the C model spends its time. All that it calls in its file is inlined.
#pragma once

#define QR_HOT_PATH __attribute__((flatten))
