// New Keynesian oil economy with health capital.
// A reconstruction with illustrative parameters, not the paper's own file.
@#ifndef regime
  @#define regime = "money"
@#endif
var
    c       (long_name='Consumption')
    lam     (long_name='Marginal utility of consumption')
    mu      (long_name='Shadow price of health')
    R       (long_name='Gross interest rate')
    pi      (long_name='Gross inflation')
    m       (long_name='Real money balances')
    gm      (long_name='Gross money growth')
    k       (long_name='Capital')
    i       (long_name='Investment')
    rk      (long_name='Rental rate of capital')
    w       (long_name='Real wage')
    mc      (long_name='Marginal cost')
    Y       (long_name='Non-oil output')
    Hw      (long_name='Hours worked')
    Hq      (long_name='Hours in quarantine')
    S       (long_name='Health stock')
    Is      (long_name='Investment in health')
    Xs      (long_name='Health spending')
    Xsg     (long_name='Public health spending')
    oop     (long_name='Out-of-pocket share')
    G       (long_name='Other public spending')
    T       (long_name='Taxes')
    TX      (long_name='Lump-sum taxes')
    b       (long_name='Government bonds')
    dc      (long_name='Government debt to the central bank')
    fr      (long_name='Foreign reserves')
    Roil    (long_name='Oil revenue')
    Z       (long_name='Pandemic risk')
    A       (long_name='Productivity')
    lp      (long_name='Labour productivity');
varexo
    eps_Z   (long_name='Pandemic risk')
    eps_Xsg (long_name='Public health spending')
    eps_G   (long_name='Other public spending')
    eps_TX  (long_name='Lump-sum taxes')
    eps_oil (long_name='Oil revenue')
    eps_A   (long_name='Productivity')
    eps_M   (long_name='Monetary policy');
parameters beta alpha delta theta phi_p pi_bar pif delta_s phi v chi omega Z_bar ty omega_o phi_b
    rho_gs rho_Z rho_M rho_Xsg rho_G rho_TX rho_oil rho_A Hw_bar oop_bar Xs_Y G_Y Roil_Y b_Y m_Y
    psi_n psi_s psi_m As Xsg_bar G_bar TX_bar b_bar Roil_bar;
beta = 0.98; alpha = 0.41; delta = 0.025; theta = 6; phi_p = 10; pi_bar = 1.04; pif = 1.005;
delta_s = 0.08; phi = 0.27; v = 2; chi = 0.3; omega = 0.1; Z_bar = 0.016; ty = 0.07; omega_o = 0.7; phi_b = 0.1;
rho_gs = 0; rho_Z = 0.6; rho_M = 0.5; rho_Xsg = 0.7; rho_G = 0.7; rho_TX = 0.7; rho_oil = 0.7; rho_A = 0.7;
Hw_bar = 0.75; oop_bar = 0.4; Xs_Y = 0.08; G_Y = 0.2; Roil_Y = 0.15; b_Y = 0.8; m_Y = 0.8;

model;
# gap = pi/pi_bar;
# gap_next = pi(+1)/pi_bar;
lam = 1/c;
lam = beta*R*lam(+1)/pi(+1);
psi_m/m = lam*(1 - 1/R);
lam = beta*lam(+1)*(rk(+1) + 1 - delta);
k = (1 - delta)*k(-1) + i;
Hw + Hq = 1;
Is = As*Xs^phi*Hq^(1 - phi);
S = (1 - delta_s)*S(-1) + Is - omega*Z;
lam*oop = mu*phi*Is/Xs;
lam*w - psi_n = mu*(1 - phi)*Is/Hq;
mu = psi_s*S^(-v) + beta*(1 - delta_s)*mu(+1);
Y = A*k(-1)^alpha*(S^chi*Hw)^(1 - alpha);
w = (1 - alpha)*mc*Y/Hw;
rk = alpha*mc*Y/k(-1);
phi_p*(gap - 1)*gap = 1 - theta + theta*mc + beta*phi_p*lam(+1)/lam*(gap_next - 1)*gap_next*Y(+1)/Y;
Y*(1 - phi_p/2*(gap - 1)^2) + Roil = c + i + G + Xs;
Xsg = (1 - oop)*Xs;
gm = m*pi/m(-1);
@#if regime == "money"
log(gm/pi_bar) = rho_M*log(gm(-1)/pi_bar) + eps_M;
@#else
log(R*beta/pi_bar) = 1.5*log(gap) - eps_M;
@#endif
fr = fr(-1)/pif + omega_o*Roil;
b + T + omega_o*Roil + dc - dc(-1)/pi = R(-1)/pi*b(-1) + G + (1 - oop)*Xs;
log(Xsg/Xsg_bar) = rho_Xsg*log(Xsg(-1)/Xsg_bar) - rho_gs*log(S(-1)) + eps_Xsg;
log(G/G_bar) = rho_G*log(G(-1)/G_bar) + eps_G;
dc = dc(-1)/pi + (1 - omega_o)*Roil;
T = ty*Y + TX + phi_b*(b(-1) - b_bar);
log(TX/TX_bar) = rho_TX*log(TX(-1)/TX_bar) + eps_TX;
log(Roil/Roil_bar) = rho_oil*log(Roil(-1)/Roil_bar) + eps_oil;
log(Z/Z_bar) = rho_Z*log(Z(-1)/Z_bar) + eps_Z;
log(A) = rho_A*log(A(-1)) + eps_A;
lp = Y/Hw;
end;

steady_state_model;
A = 1; S = 1; Z = Z_bar; pi = pi_bar; gm = pi_bar; R = pi_bar/beta;
mc = (theta - 1)/theta; rk = 1/beta - 1 + delta; Hw = Hw_bar; Hq = 1 - Hw;
Y = Hw*(alpha*mc/rk)^(alpha/(1 - alpha)); k = alpha*mc*Y/rk; i = delta*k; w = (1 - alpha)*mc*Y/Hw; lp = Y/Hw;
Xs = Xs_Y*Y; oop = oop_bar; Xsg = (1 - oop)*Xs; G = G_Y*Y; Roil = Roil_Y*Y; b = b_Y*Y; m = m_Y*Y;
c = Y + Roil - i - G - Xs; lam = 1/c;
Is = delta_s + omega*Z; As = Is/(Xs^phi*Hq^(1 - phi)); mu = lam*oop*Xs/(phi*Is);
psi_s = mu*(1 - beta*(1 - delta_s)); psi_n = lam*w - mu*(1 - phi)*Is/Hq; psi_m = m*lam*(1 - 1/R);
fr = omega_o*Roil/(1 - 1/pif); dc = (1 - omega_o)*Roil/(1 - 1/pi);
T = (1/beta - 1)*b + G + Xsg - Roil; TX = T - ty*Y;
Xsg_bar = Xsg; G_bar = G; Roil_bar = Roil; b_bar = b; TX_bar = TX;
end;

shocks;
var eps_Z; stderr 1;
var eps_Xsg; stderr 0.01;
var eps_G; stderr 0.01;
var eps_TX; stderr 0.01;
var eps_oil; stderr 0.01;
var eps_A; stderr 0.01;
var eps_M; stderr 0.01;
end;
stoch_simul(order=1, irf=40);
